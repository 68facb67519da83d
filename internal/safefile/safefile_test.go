package safefile

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"flare/milp/testenv"
)

func TestAFailedWriteLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	testenv.WriteFile(t, filepath.Join(dir, "taken", "file"), "old")
	if err := Replace(filepath.Join(dir, "taken"), []byte("new"), 0o644); err == nil {
		t.Error("a folder was replaced")
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("left: %v", entries)
	}
}

func TestWriteKeepsALink(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	testenv.WriteFile(t, target, "old")
	if err := os.Symlink(target, link); err != nil {
		t.Skip(err)
	}
	err := Write(link, []byte("new"), 0o644)
	if content, _ := os.ReadFile(target); err != nil || string(content) != "new" {
		t.Errorf("got %q, %v", content, err)
	}
}

func TestTheRemedyFitsTheCause(t *testing.T) {
	for cause, want := range map[syscall.Errno]string{syscall.ENOSPC: "free some space", syscall.EROFS: "make the folder writable", syscall.EACCES: "make the folder writable"} {
		if got := Remedy(&fs.PathError{Err: cause}); got != want {
			t.Errorf("%v: %s", cause, got)
		}
	}
}
