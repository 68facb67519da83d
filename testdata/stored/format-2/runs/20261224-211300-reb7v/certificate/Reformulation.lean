-- Written for flare's examples. Lean has not compiled this file.
import Common
import A.Formulation
import B.Formulation

open BigOperators Finset

namespace P1

private def paramMap (p : P1.a.Params) : P1.b.Params :=
  { n := p.n
    c := p.c
    hn := p.hn }

private def fwd (p : P1.a.Params) (v : P1.a.Vars p) : P1.b.Vars (paramMap p) :=
  { x := v.x
    u := v.u }

private def bwd (p : P1.a.Params) (v : P1.b.Vars (paramMap p)) : P1.a.Vars p :=
  { x := v.x
    u := v.u }

-- With both arcs in use, each of the two cities would come after the other.
private lemma no_loop (p : P1.a.Params) (v : P1.a.Vars p) (h : P1.a.Feasible p v)
    (i j : Fin p.n) (hi : i.val ≠ 0) (hj : j.val ≠ 0) (hij : i ≠ j) :
    v.x i j + v.x j i ≤ 1 := by
  rcases h.hx_bin i j with hx | hx <;> rcases h.hx_bin j i with hy | hy
  · omega
  · omega
  · omega
  · have there := h.hmtz i j hi hj hij
    have back := h.hmtz j i hj hi hij.symm
    rw [hx] at there
    rw [hy] at back
    push_cast at there back
    exfalso
    linarith

private lemma fwd_feas (p : P1.a.Params) (v : P1.a.Vars p) (h : P1.a.Feasible p v) :
    P1.b.Feasible (paramMap p) (fwd p v) :=
  { hout := h.hout
    hin := h.hin
    hmtz := h.hmtz
    hu_depot := h.hu_depot
    hu_lo := h.hu_lo
    hu_hi := h.hu_hi
    hx_bin := h.hx_bin
    hx_no_self := h.hx_no_self
    hcut := no_loop p v h }

private lemma bwd_feas (p : P1.a.Params) (v : P1.b.Vars (paramMap p))
    (h : P1.b.Feasible (paramMap p) v) : P1.a.Feasible p (bwd p v) :=
  { hout := h.hout
    hin := h.hin
    hmtz := h.hmtz
    hu_depot := h.hu_depot
    hu_lo := h.hu_lo
    hu_hi := h.hu_hi
    hx_bin := h.hx_bin
    hx_no_self := h.hx_no_self }

def aBReformulation : MILPReformulation P1.a.formulation P1.b.formulation where
  paramMap    := paramMap
  fwd         := fwd
  bwd         := bwd
  fwd_feas    := fwd_feas
  bwd_feas    := bwd_feas
  objMap      := id
  objMap_mono := strictMono_id
  fwd_obj     := fun _ _ _ => rfl
  bwd_obj     := fun _ _ _ => rfl

end P1
