// Package project holds flare's side of a Lean working directory: Common.lean,
// the Lake files, the agent's skills, and the image that has Mathlib prebuilt.
package project

import (
	"bytes"
	"context"
	"embed"
	"fmt"
	"io/fs"
	"strings"

	"flare/lean"
)

//go:embed files skills tools
var embedded embed.FS

// LeanVersion is the version of Lean, and the tag of Mathlib, that flare pins.
const LeanVersion = "4.28.0"

// Common defines MILPFormulation and MILPReformulation.
const Common lean.File = "Common.lean"

// The names of the skills, which are their folders in Skills.
const (
	SkillState = "state-milp"
	SkillProve = "prove-reformulation"
)

// Files returns Common.lean and the Lake files, by path. With a certificate's
// three files they make a project that "lake build" builds.
func Files() map[string][]byte { return folder("files") }

// Skills returns the files of the agent's skills, by a path such as
// "state-milp/SKILL.md".
func Skills() map[string][]byte { return folder("skills") }

// FilesWithoutPackages is Files for a folder that is lent a built Mathlib in
// another way. Lake then has no package to fetch, update or write to.
func FilesWithoutPackages() map[string][]byte {
	files := Files()
	files["lakefile.toml"], _, _ = bytes.Cut(files["lakefile.toml"], []byte("[[require]]"))
	head, _, _ := bytes.Cut(files["lake-manifest.json"], []byte(`"packages":`))
	files["lake-manifest.json"] = append(head, "\"packages\": []\n}\n"...)
	return files
}

func folder(root string) map[string][]byte {
	files := map[string][]byte{}
	err := fs.WalkDir(embedded, root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[strings.TrimPrefix(path, root+"/")], err = embedded.ReadFile(path)
		}
		return err
	})
	if err != nil {
		panic(err) // the files are part of the program
	}
	return files
}

// prebuilt is the image's own Lake project, made from Files.
const prebuilt = "/opt/flare/project"

// linkPackages is a shell command that links the image's packages into the
// current folder, and copies its build of Common.lean.
const linkPackages = "mkdir -p .lake && ln -sfn " + prebuilt + "/.lake/packages .lake/packages && " +
	"if [ -d " + prebuilt + "/.lake/build ]; then cp -R " + prebuilt + "/.lake/build .lake/; fi"

// Prepare makes a sandbox's working directory a Lake project in which
// "lake build" and "lake serve" work without a network.
func Prepare(ctx context.Context, workspace lean.Workspace) error {
	if err := workspace.Write(ctx, Files()); err != nil {
		return fmt.Errorf("write the Lake project: %w", err)
	}
	var complaint bytes.Buffer
	code, err := workspace.Run(ctx, lean.Command{Args: []string{"sh", "-c", linkPackages}, Stderr: &complaint})
	if err != nil {
		return fmt.Errorf("link Mathlib into the Lake project: %w", err)
	}
	if code != 0 {
		return fmt.Errorf("link Mathlib into the Lake project: %s: rebuild the image with `flare image build`",
			strings.TrimSpace(complaint.String()))
	}
	return nil
}
