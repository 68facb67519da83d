-- Written for flare's examples. Lean has not compiled this file.
import Common

open BigOperators Finset

namespace P1.b

structure Params where
  n : ℕ  -- number of cities; city 0 is the depot
  c : Fin n → Fin n → ℝ  -- cost of going from city i to city j
  -- Implicit Assumptions
  hn : 2 ≤ n

structure Vars (p : Params) where
  x : Fin p.n → Fin p.n → ℤ  -- 1 if the tour goes straight from i to j
  u : Fin p.n → ℝ  -- position of city i in the tour

structure Feasible (p : Params) (v : Vars p) : Prop where
  -- The tour leaves each city once
  hout : ∀ i : Fin p.n, ∑ j : Fin p.n, v.x i j = 1
  -- The tour enters each city once
  hin : ∀ j : Fin p.n, ∑ i : Fin p.n, v.x i j = 1
  -- Positions rise along the tour, which rules out subtours
  hmtz : ∀ i j : Fin p.n, i.val ≠ 0 → j.val ≠ 0 → i ≠ j →
    v.u i - v.u j + (p.n : ℝ) * (v.x i j : ℝ) ≤ (p.n : ℝ) - 1
  -- The depot comes first
  hu_depot : ∀ i : Fin p.n, i.val = 0 → v.u i = 1
  -- Every other city comes after the depot
  hu_lo : ∀ i : Fin p.n, i.val ≠ 0 → 2 ≤ v.u i
  -- No position is beyond the last
  hu_hi : ∀ i : Fin p.n, v.u i ≤ (p.n : ℝ)
  -- Cut: no loop between two cities other than the depot
  hcut : ∀ i j : Fin p.n, i.val ≠ 0 → j.val ≠ 0 → i ≠ j → v.x i j + v.x j i ≤ 1
  hx_bin : ∀ i j : Fin p.n, v.x i j = 0 ∨ v.x i j = 1
  -- [Implicit Constraints]
  -- No city follows itself
  hx_no_self : ∀ i : Fin p.n, v.x i i = 0

-- Minimize the cost of the tour
def obj (p : Params) (v : Vars p) : ℝ :=
  ∑ i : Fin p.n, ∑ j : Fin p.n, p.c i j * (v.x i j : ℝ)

def formulation : MILPFormulation where
  Params   := Params
  Vars     := Vars
  feasible := Feasible
  obj      := obj

end P1.b
