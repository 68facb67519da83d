-- Written for flare's examples. Lean has not compiled this file.
import Common

open BigOperators Finset

namespace P2.c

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
  t : Fin p.n → ℤ  -- tens digit of the packs of type i to order
  u : Fin p.n → ℤ  -- units digit of the packs of type i to order

structure Feasible (p : Params) (v : Vars p) : Prop where
  -- The order covers the need
  hcover : p.d ≤ ∑ i : Fin p.n, p.a i * (10 * (v.t i : ℝ) + (v.u i : ℝ))
  -- A tens digit is at most nine
  ht_hi : ∀ i : Fin p.n, v.t i ≤ 9
  -- A units digit is at most nine
  hu_hi : ∀ i : Fin p.n, v.u i ≤ 9
  -- [Implicit Constraints]
  -- No tens digit is negative
  ht_nn : ∀ i : Fin p.n, 0 ≤ v.t i
  -- No units digit is negative
  hu_nn : ∀ i : Fin p.n, 0 ≤ v.u i

-- Minimize the cost of the order
def obj (p : Params) (v : Vars p) : ℝ :=
  ∑ i : Fin p.n, p.c i * (10 * (v.t i : ℝ) + (v.u i : ℝ))

def formulation : MILPFormulation where
  Params   := Params
  Vars     := Vars
  feasible := Feasible
  obj      := obj

end P2.c
