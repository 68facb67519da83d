package snippet

import (
	"maps"
	"slices"
)

// Functions lists every function that a snippet can name, such as "math.floor".
func Functions() []string {
	all := predeclared().names()
	for _, module := range slices.Sorted(maps.Keys(modules())) {
		for _, name := range modules()[module].members.names() {
			all = append(all, module+"."+name)
		}
	}
	return append(all, "dict.fromkeys", "itertools.chain.from_iterable")
}

// Methods lists the methods of a type.
func Methods(typeName string) []string { return methods()[typeName].names() }

// ScriptFunctions lists what only a script can name, such as "random.seed".
func ScriptFunctions() []string {
	all := reflectionBuiltins().names()
	for _, module := range slices.Sorted(maps.Keys(scriptModules())) {
		for _, name := range scriptModules()[module].members.names() {
			all = append(all, module+"."+name)
		}
	}
	return all
}
