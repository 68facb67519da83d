package methods

import (
	"slices"

	"flare/dataset/textfile"
	"flare/session"
	"flare/session/agent"
	"flare/verify/nl"
)

// Find returns the entry of All with that name, or else the zero Entry.
func Find(name string) Entry {
	all := All()
	if i := slices.IndexFunc(all, func(entry Entry) bool { return entry.Name == name }); i >= 0 {
		return all[i]
	}
	return Entry{}
}

// Harnesses returns the names of the agent CLIs, the default first.
func Harnesses() (names []string) {
	for _, harness := range agent.Harnesses() {
		names = append(names, harness.Name)
	}
	return names
}

// BadChoice is a setting that is none of the words that it may be.
type BadChoice struct {
	error
	Key, Value string // as in config.toml
}

// Spell puts each setting that takes one of a few words in its one spelling.
func Spell(settings *session.Settings) *BadChoice {
	for _, choice := range []struct {
		key, noun string
		value     *string
		words     []string
	}{
		{"method", "method", &settings.Method, Names()},
		{"harness", "harness", &settings.Harness, Harnesses()},
		{"nl.variant", "variant", &settings.NL.Variant, nl.Variants()},
		{"sandbox.kind", "sandbox", &settings.Sandbox.Kind, []string{"docker", "modal"}},
	} {
		var err error
		if *choice.value, err = textfile.Choose(choice.noun, *choice.value, choice.words); err != nil {
			return &BadChoice{err, choice.key, *choice.value}
		}
	}
	if settings.Claim != "" { // which leaves it to the kind of files
		claim, err := textfile.Choose("claim", string(settings.Claim), session.ClaimKinds())
		if err != nil {
			return &BadChoice{err, "claim", string(settings.Claim)}
		}
		settings.Claim = session.ClaimKind(claim)
	}
	return nil
}
