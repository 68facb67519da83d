-- Scripted for flare's demo. Lean has not compiled this file.
import Common
import A.Formulation
import B.Formulation

open BigOperators Finset

namespace P1

def paramMap (p : P1.a.Params) : P1.b.Params :=
  { n := p.n
    c := p.c }

def fwd (p : P1.a.Params) (v : P1.a.Vars p) : P1.b.Vars (paramMap p) :=
  { x := v.x
    u := v.u }

def bwd (p : P1.a.Params) (v : P1.b.Vars (paramMap p)) : P1.a.Vars p :=
  { x := v.x
    u := v.u }

-- With both arcs in use, each of the two cities would come after the other.
lemma no_loop (p : P1.a.Params) (v : P1.a.Vars p) (h : P1.a.Feasible p v)
    (i j : Fin p.n) (hi : i.val ≠ 0) (hj : j.val ≠ 0) (hij : i ≠ j) :
    v.x i j + v.x j i ≤ 1 := by
  linarith [h.hmtz i j hi hj hij]

lemma fwd_feas (p : P1.a.Params) (v : P1.a.Vars p) (h : P1.a.Feasible p v) :
    P1.b.Feasible (paramMap p) (fwd p v) := by
  sorry

lemma bwd_feas (p : P1.a.Params) (v : P1.b.Vars (paramMap p))
    (h : P1.b.Feasible (paramMap p) v) : P1.a.Feasible p (bwd p v) := by
  sorry

def aBReformulation : MILPReformulation P1.a.formulation P1.b.formulation where
  paramMap    := paramMap
  fwd         := fwd
  bwd         := bwd
  fwd_feas    := fwd_feas
  bwd_feas    := bwd_feas
  objMap      := id
  objMap_mono := monotone_id
  fwd_obj     := fun _ _ _ => rfl
  bwd_obj     := sorry

end P1
