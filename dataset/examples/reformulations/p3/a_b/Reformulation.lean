-- Written for flare's examples. Lean has not compiled this file.
import Common
import problems.p3.formulations.a.Formulation
import problems.p3.formulations.b.Formulation

open BigOperators Finset

namespace P3

private def paramMap (p : P3.a.Params) : P3.b.Params :=
  { n := p.n
    m := p.m
    f := p.f
    c := p.c
    hn := p.hn
    hm := p.hm
    hf_nn := p.hf_nn
    hc_nn := p.hc_nn }

private def fwd (p : P3.a.Params) (v : P3.a.Vars p) : P3.b.Vars (paramMap p) :=
  { y := v.y
    x := v.x }

private def bwd (p : P3.a.Params) (v : P3.b.Vars (paramMap p)) : P3.a.Vars p :=
  { y := v.y
    x := v.x }

-- The sum of a site's rows is its big-M row.
private lemma link_sum (p : P3.a.Params) (v : P3.a.Vars p) (h : P3.a.Feasible p v)
    (j : Fin p.m) : ∑ i : Fin p.n, v.x i j ≤ (p.n : ℝ) * (v.y j : ℝ) :=
  calc ∑ i : Fin p.n, v.x i j
      ≤ ∑ _i : Fin p.n, (v.y j : ℝ) := Finset.sum_le_sum fun i _ => h.hlink i j
    _ = (p.n : ℝ) * (v.y j : ℝ) := by simp

-- A closed site serves nobody, and no share is above 1.
private lemma link_each (q : P3.b.Params) (v : P3.b.Vars q) (h : P3.b.Feasible q v)
    (i : Fin q.n) (j : Fin q.m) : v.x i j ≤ (v.y j : ℝ) := by
  have in_site : v.x i j ≤ ∑ k : Fin q.n, v.x k j :=
    Finset.single_le_sum (f := fun k => v.x k j) (fun k _ => h.hx_nn k j) (Finset.mem_univ i)
  have in_customer : v.x i j ≤ ∑ k : Fin q.m, v.x i k :=
    Finset.single_le_sum (f := fun k => v.x i k) (fun k _ => h.hx_nn i k) (Finset.mem_univ j)
  have link := h.hlink j
  have served := h.hserve i
  rcases h.hy_bin j with hy | hy
  · rw [hy] at link ⊢
    push_cast at link ⊢
    linarith
  · rw [hy]
    push_cast
    linarith

private lemma fwd_feas (p : P3.a.Params) (v : P3.a.Vars p) (h : P3.a.Feasible p v) :
    P3.b.Feasible (paramMap p) (fwd p v) :=
  { hserve := h.hserve
    hy_bin := h.hy_bin
    hx_nn := h.hx_nn
    hlink := link_sum p v h }

private lemma bwd_feas (p : P3.a.Params) (v : P3.b.Vars (paramMap p))
    (h : P3.b.Feasible (paramMap p) v) : P3.a.Feasible p (bwd p v) :=
  { hserve := h.hserve
    hy_bin := h.hy_bin
    hx_nn := h.hx_nn
    hlink := link_each (paramMap p) v h }

def aBReformulation : MILPReformulation P3.a.formulation P3.b.formulation where
  paramMap    := paramMap
  fwd         := fwd
  bwd         := bwd
  fwd_feas    := fwd_feas
  bwd_feas    := bwd_feas
  objMap      := id
  objMap_mono := strictMono_id
  fwd_obj     := fun _ _ _ => rfl
  bwd_obj     := fun _ _ _ => rfl

end P3
