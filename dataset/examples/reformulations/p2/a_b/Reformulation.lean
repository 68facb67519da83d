-- Written for flare's examples. Lean has not compiled this file.
import Common
import problems.p2.formulations.a.Formulation
import problems.p2.formulations.b.Formulation

open BigOperators Finset

namespace P2

private def paramMap (p : P2.a.Params) : P2.b.Params :=
  { k := p.n
    w := p.c
    s := p.a
    r := p.d
    hk := p.hn
    hw_nn := p.hc_nn
    hs_pos := p.ha_pos
    hr_nn := p.hd_nn }

private def fwd (p : P2.a.Params) (v : P2.a.Vars p) : P2.b.Vars (paramMap p) :=
  { y := v.x }

private def bwd (p : P2.a.Params) (v : P2.b.Vars (paramMap p)) : P2.a.Vars p :=
  { x := v.y }

private lemma fwd_feas (p : P2.a.Params) (v : P2.a.Vars p) (h : P2.a.Feasible p v) :
    P2.b.Feasible (paramMap p) (fwd p v) :=
  { hcover := h.hcover
    hy_nn := h.hx_nn }

private lemma bwd_feas (p : P2.a.Params) (v : P2.b.Vars (paramMap p))
    (h : P2.b.Feasible (paramMap p) v) : P2.a.Feasible p (bwd p v) :=
  { hcover := h.hcover
    hx_nn := h.hy_nn }

def aBReformulation : MILPReformulation P2.a.formulation P2.b.formulation where
  paramMap    := paramMap
  fwd         := fwd
  bwd         := bwd
  fwd_feas    := fwd_feas
  bwd_feas    := bwd_feas
  objMap      := fun z => 100 * z
  objMap_mono := fun _ _ h => mul_lt_mul_of_pos_left h (by norm_num)
  fwd_obj     := fun _ _ _ => rfl
  bwd_obj     := fun _ _ _ => rfl

end P2
