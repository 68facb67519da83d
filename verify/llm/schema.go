package llm

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// schema is the part of JSON Schema that every provider can enforce.
type schema struct {
	Type       string     `json:"type"`
	Enum       []string   `json:"enum,omitempty"`
	Items      *schema    `json:"items,omitempty"`
	Properties properties `json:"properties,omitempty"`
	Required   []string   `json:"required,omitempty"`
	Additional *bool      `json:"additionalProperties,omitempty"`
}

// properties keep their order, which is the order in which a model writes
// them: its reasoning has to come before its conclusion.
type properties []property

type property struct {
	name   string
	schema schema
}

// MarshalJSON implements json.Marshaler.
func (ps properties) MarshalJSON() ([]byte, error) {
	members := make([]string, len(ps))
	for i, p := range ps {
		value, err := json.Marshal(p.schema)
		if err != nil {
			return nil, err
		}
		members[i] = fmt.Sprintf("%q:%s", p.name, value)
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}

// schemaOf describes a type. Another kind of type is a programming error.
func schemaOf(t reflect.Type) schema {
	switch t.Kind() {
	case reflect.String:
		return schema{Type: "string"}
	case reflect.Bool:
		return schema{Type: "boolean"}
	case reflect.Int:
		return schema{Type: "integer"}
	case reflect.Float64:
		return schema{Type: "number"}
	case reflect.Slice:
		return schema{Type: "array", Items: new(schemaOf(t.Elem()))}
	case reflect.Struct:
		object := schema{Type: "object", Additional: new(false)}
		for field := range t.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			member := schemaOf(field.Type)
			if words := field.Tag.Get("enum"); words != "" {
				member.Enum = strings.Split(words, ",")
			}
			object.Properties = append(object.Properties, property{name, member})
			object.Required = append(object.Required, name)
		}
		return object
	default:
		panic("llm: no schema for " + t.String())
	}
}

// check finds what encoding/json lets pass: a missing or null "true or false"
// would be read as false.
func (s schema) check(value json.RawMessage, path string) error {
	if value == nil || bytes.Equal(value, []byte("null")) {
		return fmt.Errorf("%s is missing", path)
	}
	switch {
	case s.Enum != nil:
		var word string
		if json.Unmarshal(value, &word) != nil || !slices.Contains(s.Enum, word) {
			return fmt.Errorf("%s is not one of %s", path, strings.Join(s.Enum, ", "))
		}
	case s.Items != nil:
		var items []json.RawMessage
		if json.Unmarshal(value, &items) != nil {
			return fmt.Errorf("%s is not an array", path)
		}
		for i, item := range items {
			if err := s.Items.check(item, fmt.Sprintf("%s[%d]", path, i)); err != nil {
				return err
			}
		}
	case s.Properties != nil:
		var members map[string]json.RawMessage
		if json.Unmarshal(value, &members) != nil {
			return fmt.Errorf("%s is not an object", path)
		}
		for _, p := range s.Properties {
			if err := p.schema.check(members[p.name], strings.TrimPrefix(path+"."+p.name, ".")); err != nil {
				return err
			}
		}
	}
	return nil
}

// decode reads the last object in a text. A model that is not held to a schema
// may wrap its answer in a fence, or write a draft first.
func decode[T any](text string, s schema) (T, error) {
	var answer T
	object := lastObject(text)
	if object == nil {
		return answer, errors.New("it holds no valid JSON object")
	}
	if err := s.check(object, ""); err != nil {
		return answer, err
	}
	err := json.Unmarshal(object, &answer)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf("%s cannot be a %s", mismatch.Field, mismatch.Value)
	}
	return answer, err
}

// lastObject returns the last outermost JSON object in a text, or nil. It
// passes over empty ones, which are LaTeX.
func lastObject(text string) (last json.RawMessage) {
	for {
		start := strings.IndexByte(text, '{')
		if start < 0 {
			return last
		}
		var object json.RawMessage
		if json.NewDecoder(strings.NewReader(text[start:])).Decode(&object) != nil {
			text = text[start+1:]
			continue
		}
		if bytes.ContainsRune(object, ':') {
			last = object
		}
		text = text[start+len(object):]
	}
}
