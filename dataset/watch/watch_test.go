package watch

import (
	"os"
	"path/filepath"
	"testing"

	"flare/milp/testenv"
)

func TestEveryWayOfSaving(t *testing.T) {
	for name, open := range map[string]func() *Watcher{"notified": New, "polling": func() *Watcher { return start(nil) }} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			path, later := filepath.Join(dir, "a.json"), filepath.Join(dir, "new", "folder", "map.json")
			testenv.WriteFile(t, path, "1")
			w := open()
			defer w.Close()
			w.Add(path, later)
			must := func(err error) {
				if err != nil {
					t.Fatal(err)
				}
			}
			for _, step := range []struct {
				what string
				do   func()
			}{
				{"a write in place", func() { testenv.WriteFile(t, path, "12") }},
				{"a replacement", func() { testenv.WriteFile(t, path+"~", "123"); must(os.Rename(path+"~", path)) }},
				{"a file in a new folder", func() { testenv.WriteFile(t, later, "1") }},
				{"a change in that folder", func() { testenv.WriteFile(t, later, "12") }},
				{"a removal", func() { must(os.Remove(path)) }},
			} {
				step.do()
				testenv.Eventually(t, step.what, func() bool { return len(w.changed) > 0 })
				w.Wait()
			}
		})
	}
}

func TestOtherFilesDoNotCount(t *testing.T) {
	dir := t.TempDir()
	w := New()
	w.Add(filepath.Join(dir, "a.json"))
	testenv.WriteFile(t, filepath.Join(dir, ".a.json.swp"), "an editor's own")
	w.check()
	if len(w.changed) > 0 {
		t.Error("a swap file counted as a change")
	}
	if w.Close(); w.Wait() {
		t.Error("Wait reported a change after Close")
	}
}
