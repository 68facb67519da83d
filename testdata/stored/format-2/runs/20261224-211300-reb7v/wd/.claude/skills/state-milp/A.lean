import Common

open BigOperators Finset

namespace Knapsack.A

structure Params where
  n : ℕ  -- number of items
  w : Fin n → ℝ  -- weight of each item
  r : Fin n → ℝ  -- reward of each item
  C : ℝ  -- capacity
  -- The capacity is not negative
  hC_nn : 0 ≤ C

structure Vars (p : Params) where
  x : Fin p.n → ℤ  -- whether each item is packed

structure Feasible (p : Params) (v : Vars p) : Prop where
  -- The load fits
  hcap : ∑ i : Fin p.n, p.w i * (v.x i : ℝ) ≤ p.C
  -- x is binary
  hx_bin : ∀ i : Fin p.n, v.x i = 0 ∨ v.x i = 1

-- Maximize the reward, so negate it
def obj (p : Params) (v : Vars p) : ℝ :=
  -(∑ i : Fin p.n, p.r i * (v.x i : ℝ))

def formulation : MILPFormulation where
  Params := Params
  Vars := Vars
  feasible := Feasible
  obj := obj

end Knapsack.A
