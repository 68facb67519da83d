package sandboxtest

import (
	"archive/tar"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"flare/session/sandbox"
)

// tree is an image's files, by absolute path.
type tree map[string]entry

type entry struct {
	kind    byte // a tar type
	mode    int64
	owner   int
	text    string    // a file's text or a link's target
	source  string    // the file on this machine that holds the text instead
	stamp   string    // stands for source's content in the hash, if set
	changed time.Time // Python trusts a compiled file only beside a source of its time
}

func newTree(busybox string, contents Contents) (tree, error) {
	files := tree{}
	if err := files.addBase(busybox); err != nil {
		return nil, err
	}
	for _, to := range slices.Sorted(maps.Keys(contents.Trees)) {
		if err := files.addTree(to, contents.Trees[to]); err != nil {
			return nil, err
		}
	}
	for to, program := range contents.Programs {
		files.add(to, entry{kind: tar.TypeReg, mode: 0o755, source: program})
		files.addLibraries(program)
	}
	for _, program := range contents.Libraries {
		files.addLibraries(program)
	}
	for to, text := range contents.Files {
		files.addText(to, text)
	}
	for to, target := range contents.Links {
		files.addLink(to, target)
	}
	return files, nil
}

// add also makes the folders above. What lies in the user's folders is the user's.
func (t tree) add(name string, e entry) {
	name = path.Join("/", name)
	for _, own := range []string{sandbox.Home, sandbox.WorkDir} {
		if strings.HasPrefix(name+"/", own+"/") {
			e.owner = 1000
		}
	}
	t[name] = e
	if parent := path.Dir(name); parent != "/" && t[parent].kind == 0 {
		t.add(parent, entry{kind: tar.TypeDir, mode: 0o755})
	}
}

func (t tree) addText(name, text string) {
	file := entry{kind: tar.TypeReg, mode: 0o644, text: text}
	if strings.HasPrefix(text, "#!") {
		file.mode = 0o755
	}
	t.add(name, file)
}

func (t tree) addLink(name, target string) {
	t.add(name, entry{kind: tar.TypeSymlink, mode: 0o777, text: target})
}

func (t tree) addBase(busybox string) error {
	applets, err := exec.Command(busybox, "--list").Output()
	if err != nil {
		return fmt.Errorf("%s --list: %w", busybox, err)
	}
	for applet := range strings.FieldsSeq(string(applets)) {
		t.addLink("/bin/"+applet, "busybox")
	}
	t.add("/bin/busybox", entry{kind: tar.TypeReg, mode: 0o755, source: busybox})
	t.addLibraries(busybox)
	t.addLink("/usr/bin/env", "/bin/busybox")
	t.addText("/etc/passwd", "root:x:0:0::/root:/bin/sh\nagent:x:1000:1000::"+sandbox.Home+":/bin/sh\n")
	t.addText("/etc/group", "root:x:0:\nagent:x:1000:\n")
	t.add("/tmp", entry{kind: tar.TypeDir, mode: 0o1777})
	t.add(sandbox.Home, entry{kind: tar.TypeDir, mode: 0o755})
	t.add(sandbox.WorkDir, entry{kind: tar.TypeDir, mode: 0o755})
	return nil
}

func (t tree) addLibraries(program string) {
	listing, _ := exec.Command("ldd", program).Output() // it fails on a static program
	for word := range strings.FieldsSeq(string(listing)) {
		if strings.HasPrefix(word, "/") && !strings.HasSuffix(word, ":") {
			t.add(word, entry{kind: tar.TypeReg, mode: 0o755, source: word})
		}
	}
}

func (t tree) addTree(to, from string) error {
	from, err := filepath.EvalSymlinks(from)
	if err != nil {
		return err
	}
	return filepath.Walk(from, func(file string, info fs.FileInfo, err error) error {
		if err != nil {
			return err
		}
		name := path.Join(to, filepath.ToSlash(strings.TrimPrefix(file, from)))
		switch mode := info.Mode(); {
		case mode.IsDir():
			t.add(name, entry{kind: tar.TypeDir, mode: 0o755})
		case mode.IsRegular():
			stamp := fmt.Sprint(info.Size(), info.ModTime().UnixNano())
			t.add(name, entry{kind: tar.TypeReg, mode: 0o644 | int64(mode&0o100)/0o100*0o111, source: file, stamp: stamp, changed: info.ModTime().Truncate(time.Second)})
		case mode&fs.ModeSymlink != 0:
			target, err := os.Readlink(file)
			t.addLink(name, target)
			return err
		}
		return nil
	})
}

func (t tree) hash(changes []string) (string, error) {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q\n", changes)
	for _, name := range slices.Sorted(maps.Keys(t)) {
		e := t[name]
		fmt.Fprintf(sum, "%q %d %o %d %q %q\n", name, e.kind, e.mode, e.owner, e.text, e.stamp)
		if e.source != "" && e.stamp == "" {
			if err := copyFile(sum, e.source); err != nil {
				return "", err
			}
		}
	}
	return hex.EncodeToString(sum.Sum(nil)[:10]), nil
}

func (t tree) pack(to io.Writer) error {
	archive := tar.NewWriter(to)
	for _, name := range slices.Sorted(maps.Keys(t)) {
		if err := t[name].pack(archive, name); err != nil {
			return err
		}
	}
	return archive.Close()
}

func (e entry) pack(archive *tar.Writer, name string) error {
	header := tar.Header{Typeflag: e.kind, Name: name[1:], Mode: e.mode, Uid: e.owner, Gid: e.owner, ModTime: e.changed}
	if e.kind == tar.TypeSymlink {
		header.Linkname = e.text
		return archive.WriteHeader(&header)
	}
	header.Size = int64(len(e.text))
	if e.source != "" {
		info, err := os.Stat(e.source)
		if err != nil {
			return err
		}
		header.Size = info.Size()
	}
	if err := archive.WriteHeader(&header); err != nil {
		return err
	}
	if e.source != "" {
		return copyFile(archive, e.source)
	}
	_, err := io.WriteString(archive, e.text)
	return err
}

func copyFile(to io.Writer, name string) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	_, err = io.Copy(to, file)
	return err
}
