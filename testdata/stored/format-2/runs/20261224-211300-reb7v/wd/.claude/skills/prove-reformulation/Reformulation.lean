import Common
import A.Formulation
import B.Formulation

open BigOperators Finset

namespace Knapsack

private def paramMap (p : Knapsack.A.Params) : Knapsack.B.Params :=
  { n := p.n
    w := p.w
    r := p.r
    C := p.C
    hC_nn := p.hC_nn }

private def load (p : Knapsack.A.Params) (x : Fin p.n → ℤ) : ℝ :=
  ∑ i : Fin p.n, p.w i * (x i : ℝ)

private def fwd (p : Knapsack.A.Params) (v : Knapsack.A.Vars p) :
    Knapsack.B.Vars (paramMap p) :=
  { x := v.x
    s := p.C - load p v.x }

private lemma fwd_feas (p : Knapsack.A.Params) (v : Knapsack.A.Vars p)
    (h : Knapsack.A.Feasible p v) : Knapsack.B.Feasible (paramMap p) (fwd p v) := by
  have hcap : load p v.x ≤ p.C := h.hcap
  have hbalance : load p v.x + (p.C - load p v.x) = p.C := by ring
  have hs_nn : 0 ≤ p.C - load p v.x := by linarith
  exact { hbalance := hbalance, hs_nn := hs_nn, hx_bin := h.hx_bin }

private def bwd (p : Knapsack.A.Params) (v : Knapsack.B.Vars (paramMap p)) :
    Knapsack.A.Vars p :=
  { x := v.x }

private lemma bwd_feas (p : Knapsack.A.Params) (v : Knapsack.B.Vars (paramMap p))
    (h : Knapsack.B.Feasible (paramMap p) v) : Knapsack.A.Feasible p (bwd p v) := by
  have hbalance : load p v.x + v.s = p.C := h.hbalance
  have hcap : load p v.x ≤ p.C := by linarith [h.hs_nn]
  exact { hcap := hcap, hx_bin := h.hx_bin }

def reformulation : MILPReformulation Knapsack.A.formulation Knapsack.B.formulation where
  paramMap := paramMap
  fwd := fwd
  bwd := bwd
  fwd_feas := fwd_feas
  bwd_feas := bwd_feas
  objMap := id
  objMap_mono := strictMono_id
  fwd_obj _ _ _ := rfl
  bwd_obj _ _ _ := rfl

end Knapsack
