-- Written for flare's examples. Lean has not compiled this file.
import Common

open BigOperators Finset

namespace P3.b

structure Params where
  n : ℕ  -- number of customers
  m : ℕ  -- number of sites
  f : Fin m → ℝ  -- cost of opening site j
  c : Fin n → Fin m → ℝ  -- cost of serving all of customer i from site j
  -- Implicit Assumptions
  hn : 1 ≤ n
  hm : 1 ≤ m
  hf_nn : ∀ j : Fin m, 0 ≤ f j
  hc_nn : ∀ (i : Fin n) (j : Fin m), 0 ≤ c i j

-- Big-M: the most customers that one site may serve
def M (p : Params) : ℝ := (p.n : ℝ)

structure Vars (p : Params) where
  y : Fin p.m → ℤ  -- 1 if site j is open
  x : Fin p.n → Fin p.m → ℝ  -- share of customer i that site j serves

structure Feasible (p : Params) (v : Vars p) : Prop where
  -- Each customer is served in full
  hserve : ∀ i : Fin p.n, ∑ j : Fin p.m, v.x i j = 1
  -- Only an open site serves customers
  hlink : ∀ j : Fin p.m, ∑ i : Fin p.n, v.x i j ≤ M p * (v.y j : ℝ)
  hy_bin : ∀ j : Fin p.m, v.y j = 0 ∨ v.y j = 1
  -- [Implicit Constraints]
  -- No share is negative
  hx_nn : ∀ (i : Fin p.n) (j : Fin p.m), 0 ≤ v.x i j

-- Minimize the cost of opening and serving
def obj (p : Params) (v : Vars p) : ℝ :=
  (∑ j : Fin p.m, p.f j * (v.y j : ℝ)) + ∑ i : Fin p.n, ∑ j : Fin p.m, p.c i j * v.x i j

def formulation : MILPFormulation where
  Params   := Params
  Vars     := Vars
  feasible := Feasible
  obj      := obj

end P3.b
