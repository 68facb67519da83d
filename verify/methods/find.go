package methods

import "slices"

// Find returns the entry of All with that name, or else the zero Entry.
func Find(name string) Entry {
	all := All()
	if i := slices.IndexFunc(all, func(entry Entry) bool { return entry.Name == name }); i >= 0 {
		return all[i]
	}
	return Entry{}
}
