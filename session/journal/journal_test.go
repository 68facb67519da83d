package journal_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/milp/testenv"
	"flare/session/journal"
)

type entry struct{ Text string }

func TestTailLeavesAnUnfinishedLineForLater(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	tail := journal.NewTail(path)
	for _, step := range []struct{ content, want string }{
		{"\xef\xbb\xbf{\"a\":1}\r\n{\"b\"", `{"a":1}`},
		{"\xef\xbb\xbf{\"a\":1}\r\n{\"b\":2}", `{"b":2}`},
		{"\xef\xbb\xbf{\"a\":1}\r\n{\"b\":2}\n\nnot json\n", "not json"},
	} {
		testenv.WriteFile(t, path, step.content)
		var got []string
		if err := tail.Read(func(line []byte) { got = append(got, string(line)) }); err != nil || !slices.Equal(got, []string{step.want}) {
			t.Errorf("after %q: read %q, %v", step.content, got, err)
		}
	}
}

func TestLastAgreesWithTailAtEveryCut(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	content := "{\"a\":1}\n{\"long\":\"" + strings.Repeat("x", 5000) + "\"}\n{\"b\":{}}\n"
	for cut := range len(content) + 1 {
		if cut > 40 && cut < len(content)-40 && cut%500 != 0 {
			continue
		}
		testenv.WriteFile(t, path, content[:cut])
		want := ""
		if err := journal.NewTail(path).Read(func(line []byte) { want = string(line) }); err != nil {
			t.Fatal(err)
		}
		if got, err := journal.Last(path); err != nil || string(got) != want {
			t.Fatalf("cut at %d: Last gives %.20q, %v; Tail gives %.20q", cut, got, err, want)
		}
	}
}

func TestAppendAfterACutLineLosesOnlyThatLine(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log")
	if err := os.WriteFile(path, []byte("{\"Text\":\"one\"}\n{\"Text\":\"tw"), 0o644); err != nil {
		t.Fatal(err)
	}
	if err := journal.Append(path, entry{"three"}); err != nil {
		t.Fatal(err)
	}
	if got, err := journal.ReadAll[entry](path); err != nil || !slices.Equal(got, []entry{{"one"}, {"three"}}) {
		t.Errorf("read %v, %v", got, err)
	}
}
