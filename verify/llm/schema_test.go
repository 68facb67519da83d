package llm

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
)

type opinion struct {
	Rows []struct {
		Mark string `json:"mark" enum:"good,bad"`
	} `json:"rows"`
	Yes bool `json:"yes"`
}

func TestDecode(t *testing.T) {
	const good = `{"rows": [{"mark": "bad"}], "yes": true}`
	for text, want := range map[string]string{
		good:                         "{[{bad}] true}",
		"```json\n" + good + "\n```": "{[{bad}] true}",
		`For $x_{ij} \in \{0,1\}$: ` + good + ` as $\sum_{} x$.`: "{[{bad}] true}",
		`Draft: {"rows": [], "yes": false}. Final: ` + good:      "{[{bad}] true}",
		`{"rows": [], "yes": false, "more": 1}`:                  "{[] false}",
		``:                                                       "no valid JSON object",
		`{"rows": [], "yes": tru`:                                "no valid JSON object",
		`{"rows": []}`:                                           "yes is missing",
		`{"rows": [], "yes": null}`:                              "yes is missing",
		`{"rows": [], "yes": "false"}`:                           "yes cannot be a string",
		`{"rows": {}, "yes": true}`:                              "rows is not an array",
		`{"rows": [1], "yes": true}`:                             "rows[0] is not an object",
		`{"rows": [{"mark": "fair"}], "yes": true}`:              "rows[0].mark is not one of good, bad",
		good + ` No, rather: {"rows": [], "yes": "no"}`:          "yes cannot be a string",
	} {
		answer, err := decode[opinion](text, schemaOf(reflect.TypeFor[opinion]()))
		got := fmt.Sprint(answer)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}
