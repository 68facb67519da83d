import Mathlib.Tactic
import Mathlib.Data.Real.Basic
import Mathlib.Order.Basic

/-- A MILP for all of its instances at once. It minimizes `obj`. -/
structure MILPFormulation where
  /-- The data of one instance, with the assumptions on them. -/
  Params : Type
  /-- A value for each decision variable. -/
  Vars : Params → Type
  feasible : (p : Params) → Vars p → Prop
  obj : (p : Params) → Vars p → ℝ

/-- Evidence that `G` is a reformulation of `F`. -/
structure MILPReformulation (F G : MILPFormulation) where
  /-- The instance of `G` that stands for an instance of `F`. -/
  paramMap : F.Params → G.Params
  fwd : (p : F.Params) → F.Vars p → G.Vars (paramMap p)
  bwd : (p : F.Params) → G.Vars (paramMap p) → F.Vars p
  fwd_feas : ∀ p x, F.feasible p x → G.feasible (paramMap p) (fwd p x)
  bwd_feas : ∀ p x', G.feasible (paramMap p) x' → F.feasible p (bwd p x')
  /-- From `F`'s objective values to `G`'s. One function serves all instances. -/
  objMap : ℝ → ℝ
  objMap_mono : StrictMono objMap
  fwd_obj : ∀ p x, F.feasible p x →
    G.obj (paramMap p) (fwd p x) = objMap (F.obj p x)
  bwd_obj : ∀ p x', G.feasible (paramMap p) x' →
    G.obj (paramMap p) x' = objMap (F.obj p (bwd p x'))
