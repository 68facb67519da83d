import Lean
open Lean

/-
Reads the built modules as data. Their macros, notation and instances are never
loaded, so nothing in them can change what this prints.

It follows every declaration of each module, and not only the probe. When two
modules have a theorem of the same name and type, the replay checks the first
and an import keeps the last, so the last could hide the first one's axioms.
-/

def listAxioms (env : Environment) (start : List Name) : IO Unit := do
  let mut todo := start
  let mut seen : NameSet := {}
  while !todo.isEmpty do
    let name := todo.head!
    todo := todo.tail
    if !seen.contains name then
      seen := seen.insert name
      match env.find? name with
      | none => IO.println s!"missing {name}"
      | some (.axiomInfo _) => IO.println s!"uses {name}"
      | some info =>
        for other in info.getUsedConstantsAsSet do
          todo := other :: todo

def main (args : List String) : IO Unit := do
  let names : List Name := args.map String.toName
  let [probe, a, b, proof] := names | throw (IO.userError "expected four names")
  let mods : Array Name := #[`Common, `A.Formulation, `B.Formulation, `Reformulation, `Probe]
  initSearchPath (← findSysroot)
  let imports : Array Import := mods.map fun m => { module := m }
  let env ← importModules imports {}
  IO.println "begin"
  let mut used : List Name := []
  for m in mods do
    let file ← findOLean m
    let (data, _) ← readModuleData file
    for below in data.imports do
      if mods.contains below.module then
        IO.println s!"imports {m} {below.module}"
    for info in data.constants do
      if info.name == `MILPReformulation || names.contains info.name then
        IO.println s!"defines {m} {info.name}"
      if !info.isUnsafe && !info.isPartial then
        if info matches .axiomInfo _ then
          IO.println s!"postulates {m} {info.name}"
        for other in info.getUsedConstantsAsSet do
          used := other :: used
  if let some info := env.find? probe then
    let claim := mkApp2 (mkConst `MILPReformulation) (mkConst a) (mkConst b)
    IO.println s!"type {info.type == claim}"
    IO.println s!"value {info.value? == some (mkConst proof)}"
    IO.println s!"safe {!info.isUnsafe && !info.isPartial}"
  listAxioms env used
  IO.println "done"
