package session

import (
	"bytes"
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"flare/session/journal"
)

const (
	concealed = "[concealed]"

	// Anything shorter is a placeholder such as "none", and hiding it would
	// spoil ordinary text.
	shortestSecret = 5
)

// secrets are strings to keep out of a run's folder, longest first, both as
// they are and as JSON spells them.
type secrets []string

func (s *secrets) add(secret string) {
	if secret = strings.TrimSpace(secret); len(secret) < shortestSecret {
		return
	}
	quoted, _ := journal.Encode(secret) // a string always encodes
	*s = append(*s, secret, string(quoted[1:len(quoted)-2]))
	slices.SortFunc(*s, func(a, b string) int { return cmp.Or(len(b)-len(a), cmp.Compare(a, b)) })
	*s = slices.Compact(*s)
}

func (s secrets) hide(text string) string {
	for _, secret := range s {
		text = strings.ReplaceAll(text, secret, concealed)
	}
	return text
}

// encode returns an event's line. Secrets are hidden in its texts, not in the
// line, so that none can spoil a key or a kind.
func (s secrets) encode(event Event) ([]byte, error) {
	line, err := journal.Encode(event)
	if err != nil || !slices.ContainsFunc(s, func(secret string) bool { return bytes.Contains(line, []byte(secret)) }) {
		return line, err
	}
	var copied Event
	if err := json.Unmarshal(line, &copied); err != nil {
		return nil, err
	}
	s.hideWithin(reflect.ValueOf(&copied))
	return journal.Encode(copied)
}

// hideWithin walks by reflection so that a new field cannot be forgotten.
func (s secrets) hideWithin(value reflect.Value) {
	switch value.Kind() {
	case reflect.String:
		if value.CanSet() && value.Type() != reflect.TypeFor[Kind]() {
			value.SetString(s.hide(value.String()))
		}
	case reflect.Pointer:
		s.hideWithin(value.Elem())
	case reflect.Slice:
		for i := range value.Len() {
			s.hideWithin(value.Index(i))
		}
	case reflect.Struct:
		for i := range value.NumField() {
			if value.Type().Field(i).IsExported() {
				s.hideWithin(value.Field(i))
			}
		}
	}
}
