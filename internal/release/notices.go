package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var licenceFile = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)

// writeNotices gathers the licences of all that is linked into the program, most
// of which ask to go with every copy.
func (r *release) writeNotices(env []string, stage string) error {
	const format = `{{if .Standard}}Go{{"\t"}}{{.Root}}{{else if not .Module.Main}}{{.Module.Path}} {{.Module.Version}}{{"\t"}}{{.Module.Dir}}{{end}}`
	listed, err := r.run(env, "go", "list", "-deps", "-f", format, ".")
	if err != nil {
		return err
	}
	var notices strings.Builder
	notices.WriteString("flare is built with the following software, each under its own licence.\n")
	for _, line := range slices.Compact(slices.Sorted(strings.SplitSeq(listed, "\n"))) {
		name, dir, _ := strings.Cut(line, "\t")
		licences, err := licencesIn(dir)
		if err != nil {
			return err
		}
		if licences == "" {
			licences = "Its source has no licence file. See its README.\n"
		}
		fmt.Fprintf(&notices, "\n==== %s\n\n%s", name, licences)
	}
	return os.WriteFile(filepath.Join(stage, "NOTICES"), []byte(notices.String()), 0o644)
}

func licencesIn(dir string) (string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return "", err
	}
	var texts []string
	for _, entry := range entries {
		if !entry.IsDir() && licenceFile.MatchString(entry.Name()) {
			content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				return "", err
			}
			texts = append(texts, string(content))
		}
	}
	return strings.Join(texts, "\n"), nil
}
