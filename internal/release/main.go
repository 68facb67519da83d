// Command release builds flare's archives and Debian packages, with their
// checksums. Run it from the top of the repository, with Go and git installed:
//
//	go run ./internal/release
//
// Each archive holds the program, its man pages and completions, the manual and
// the licences. Files are dated as the last commit, so one commit gives one checksum.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64"

// nfpm writes the Debian packages. Named here, it stays out of go.mod.
const nfpm = "github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0"

type release struct {
	version string
	date    time.Time
	out     string // the folder for what is published
	common  string // holds the files that every archive has
	files   []string
}

func main() {
	version := flag.String("version", "", "the version, such as 1.2.0 (default: from the last tag, or else from the source)")
	targets := flag.String("targets", allTargets, "the systems to build for")
	out := flag.String("out", "dist", "the `folder` to write to")
	flag.Parse()
	if err := build(*version, strings.Split(*targets, ","), *out); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func build(version string, targets []string, out string) error {
	if _, err := os.Stat(debConfig); err != nil {
		return errors.New("run this from the top of flare's repository")
	}
	scratch, err := os.MkdirTemp("", "flare-release-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch) //nolint:errcheck // only scratch files
	r := &release{common: filepath.Join(scratch, "common"), out: out}
	if err := r.identify(version); err != nil {
		return err
	}
	if err := errors.Join(os.MkdirAll(out, 0o755), r.gatherCommon()); err != nil {
		return err
	}
	for _, target := range targets {
		fmt.Fprintln(os.Stderr, "building flare", r.version, "for", target)
		if err := r.buildFor(target, filepath.Join(scratch, filepath.FromSlash(target))); err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
	}
	sums, err := checksums(out, r.files)
	if err != nil {
		return err
	}
	fmt.Print(sums)
	return os.WriteFile(filepath.Join(out, "checksums.txt"), []byte(sums), 0o644)
}

var semanticVersion = regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$`)

// identify settles the version and the date.
func (r *release) identify(version string) error {
	committed, err := r.run(nil, "git", "log", "-1", "--format=%ct")
	if err != nil {
		return err
	}
	seconds, err := strconv.ParseInt(committed, 10, 64)
	if err != nil {
		return err
	}
	r.date = time.Unix(seconds, 0).UTC()
	if version == "" {
		if version, err = r.findVersion(); err != nil {
			return err
		}
	}
	r.version = strings.TrimPrefix(version, "v")
	if !semanticVersion.MatchString(r.version) {
		return fmt.Errorf("%q is not a version: give -version one such as 1.2.0", version)
	}
	return nil
}

func (r *release) findVersion() (string, error) {
	if tag, err := r.run(nil, "git", "describe", "--tags", "--exact-match", "--dirty", "--match", "v[0-9]*"); err == nil {
		return tag, nil
	}
	line, err := r.run(nil, "go", "run", ".", "--version")
	version, _, _ := strings.Cut(strings.TrimPrefix(line, "flare version "), " ")
	return version, err
}

func (r *release) gatherCommon() error {
	if _, err := r.run(nil, "go", "run", "./ui/cli/internal/manual", r.common, r.version); err != nil {
		return err
	}
	for _, name := range []string{"README.md", "LICENSE"} {
		content, err := os.ReadFile(name)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(r.common, name), content, 0o644); err != nil {
			return err
		}
	}
	return os.CopyFS(filepath.Join(r.common, "docs"), os.DirFS("docs"))
}

// buildFor makes a target's archive, and for Linux its package, by way of the folder stage.
func (r *release) buildFor(target, stage string) error {
	system, processor, _ := strings.Cut(target, "/")
	env := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor}
	name, program, extension := fmt.Sprintf("flare_%s_%s_%s", r.version, system, processor), "flare", ".tar.gz"
	if system == "windows" {
		program, extension = "flare.exe", ".zip"
	}
	if err := os.CopyFS(stage, os.DirFS(r.common)); err != nil {
		return err
	}
	linking := "-s -w -X flare/ui/cli.release=" + r.version
	if _, err := r.run(env, "go", "build", "-trimpath", "-buildvcs=true", "-ldflags", linking, "-o", filepath.Join(stage, program), "."); err != nil {
		return err
	}
	if err := r.writeNotices(env, stage); err != nil {
		return err
	}
	r.files = append(r.files, name+extension)
	if err := writeArchive(filepath.Join(r.out, name+extension), name, os.DirFS(stage), r.date); err != nil || system != "linux" {
		return err
	}
	return r.buildDeb(processor, stage)
}

// run runs a program with more variables, and returns what it printed.
func (r *release) run(env []string, program string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), &stderr
	if !r.date.IsZero() {
		cmd.Env = append(cmd.Env, fmt.Sprint("SOURCE_DATE_EPOCH=", r.date.Unix()))
	}
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", cmd, err, &stderr)
	}
	return strings.TrimSpace(string(out)), nil
}
