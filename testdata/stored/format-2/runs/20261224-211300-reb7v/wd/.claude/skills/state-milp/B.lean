import Common

open BigOperators Finset

namespace Knapsack.B

structure Params where
  n : ℕ  -- number of items
  w : Fin n → ℝ  -- weight of each item
  r : Fin n → ℝ  -- reward of each item
  C : ℝ  -- capacity
  -- The capacity is not negative
  hC_nn : 0 ≤ C

structure Vars (p : Params) where
  x : Fin p.n → ℤ  -- whether each item is packed
  s : ℝ  -- unused capacity

structure Feasible (p : Params) (v : Vars p) : Prop where
  -- The load and the unused capacity add up to the capacity
  hbalance : (∑ i : Fin p.n, p.w i * (v.x i : ℝ)) + v.s = p.C
  -- The unused capacity is not negative
  hs_nn : 0 ≤ v.s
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

end Knapsack.B
