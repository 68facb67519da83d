-- Written for flare's examples. Lean has not compiled this file.
import Common

open BigOperators Finset

namespace P2.a

structure Params where
  n : ℕ  -- number of pack types
  c : Fin n → ℝ  -- price of a pack of type i, in dollars
  a : Fin n → ℝ  -- units in a pack of type i
  d : ℝ  -- units needed
  -- Implicit Assumptions
  hn : 1 ≤ n
  hc_nn : ∀ i : Fin n, 0 ≤ c i
  ha_pos : ∀ i : Fin n, 0 < a i
  hd_nn : 0 ≤ d

structure Vars (p : Params) where
  x : Fin p.n → ℤ  -- packs of type i to order

structure Feasible (p : Params) (v : Vars p) : Prop where
  -- The order covers the need
  hcover : p.d ≤ ∑ i : Fin p.n, p.a i * (v.x i : ℝ)
  -- [Implicit Constraints]
  -- No quantity is negative
  hx_nn : ∀ i : Fin p.n, 0 ≤ v.x i

-- Minimize the cost of the order
def obj (p : Params) (v : Vars p) : ℝ :=
  ∑ i : Fin p.n, p.c i * (v.x i : ℝ)

def formulation : MILPFormulation where
  Params   := Params
  Vars     := Vars
  feasible := Feasible
  obj      := obj

end P2.a
