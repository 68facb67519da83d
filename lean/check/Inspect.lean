import Lean
open Lean

/-
Reads the built modules as data. Their macros, notation and instances are never
loaded, so nothing in them can change what this prints.
-/

partial def visit (env : Environment) (seen : IO.Ref NameSet) (name : Name) : IO Unit := do
  let known ← seen.get
  if known.contains name then
    return
  seen.set (known.insert name)
  match env.find? name with
  | none => IO.println s!"missing {name}"
  | some (.axiomInfo _) => IO.println s!"uses {name}"
  | some info =>
    for other in info.getUsedConstantsAsSet do
      visit env seen other

def main (args : List String) : IO Unit := do
  let names : List Name := args.map String.toName
  let [probe, a, b, proof] := names | throw (IO.userError "expected four names")
  let mods : Array Name := #[`Common, `A.Formulation, `B.Formulation, `Reformulation, `Probe]
  initSearchPath (← findSysroot)
  let imports : Array Import := mods.map fun m => { module := m }
  let env ← importModules imports {}
  for m in mods do
    let file ← findOLean m
    let (data, _) ← readModuleData file
    for info in data.constants do
      if info.name == `MILPReformulation || names.contains info.name then
        IO.println s!"defines {m} {info.name}"
      if info matches .axiomInfo _ then
        if !info.isUnsafe then
          IO.println s!"postulates {m} {info.name}"
  if let some info := env.find? probe then
    let claim := mkApp2 (mkConst `MILPReformulation) (mkConst a) (mkConst b)
    IO.println s!"type {info.type == claim}"
    IO.println s!"value {info.value? == some (mkConst proof)}"
    IO.println s!"safe {!info.isUnsafe && !info.isPartial}"
  let seen : IO.Ref NameSet ← IO.mkRef {}
  visit env seen probe
  IO.println "done"
