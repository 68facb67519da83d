-- Written for flare's examples. Lean has not compiled this file.
import Common

open BigOperators Finset

namespace P2.b

structure Params where
  k : ℕ  -- number of pack types
  w : Fin k → ℝ  -- price of a pack of type i, in dollars
  s : Fin k → ℝ  -- units in a pack of type i
  r : ℝ  -- units needed
  -- Implicit Assumptions
  hk : 1 ≤ k
  hw_nn : ∀ i : Fin k, 0 ≤ w i
  hs_pos : ∀ i : Fin k, 0 < s i
  hr_nn : 0 ≤ r

structure Vars (p : Params) where
  y : Fin p.k → ℤ  -- packs of type i to order

structure Feasible (p : Params) (v : Vars p) : Prop where
  -- The order covers the need
  hcover : p.r ≤ ∑ i : Fin p.k, p.s i * (v.y i : ℝ)
  -- [Implicit Constraints]
  -- No quantity is negative
  hy_nn : ∀ i : Fin p.k, 0 ≤ v.y i

-- Minimize the cost of the order, in cents
def obj (p : Params) (v : Vars p) : ℝ :=
  100 * ∑ i : Fin p.k, p.w i * (v.y i : ℝ)

def formulation : MILPFormulation where
  Params   := Params
  Vars     := Vars
  feasible := Feasible
  obj      := obj

end P2.b
