package ground

import "flare/dataset/build"

// ColumnsByName is Columns for a model of which only the variables were grounded,
// as when it has an opaque row. It goes by names and keys, and compares nothing.
func (b *Built) ColumnsByName(evaluated *build.Built) []int { return b.columnsByKey(evaluated) }
