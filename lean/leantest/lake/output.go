package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"flare/lean"
)

func hasError(messages []lean.Diagnostic) bool {
	return slices.ContainsFunc(messages, func(d lean.Diagnostic) bool { return d.Severity == lean.Error })
}

func printText(d lean.Diagnostic) {
	if d.Severity != lean.Information {
		fmt.Printf("%s:%d:%d: %s: ", d.File, d.Start.Line, d.Start.Column, d.Severity)
	}
	fmt.Println(d.Message)
}

func printJSON(d lean.Diagnostic) {
	if d.Kind == "" {
		d.Kind = "[anonymous]"
	}
	_ = json.NewEncoder(os.Stdout).Encode(struct {
		Caption       string        `json:"caption"`
		Data          string        `json:"data"`
		EndPos        lean.Position `json:"endPos"`
		FileName      lean.File     `json:"fileName"`
		IsSilent      bool          `json:"isSilent"`
		KeepFullRange bool          `json:"keepFullRange"`
		Kind          string        `json:"kind"`
		Pos           lean.Position `json:"pos"`
		Severity      lean.Severity `json:"severity"`
	}{Data: d.Message, EndPos: d.End, FileName: d.File, Kind: d.Kind, Pos: d.Start, Severity: d.Severity})
}

func obeyComments(text string) {
	for line := range strings.Lines(text) {
		_, order, _ := strings.Cut(strings.TrimSpace(line), "-- lake: ")
		switch verb, rest, _ := strings.Cut(order, " "); verb {
		case "hang":
			time.Sleep(time.Hour)
		case "exit":
			code, _ := strconv.Atoi(rest)
			os.Exit(code)
		case "say":
			fmt.Println(rest)
		}
	}
}

// build compiles the project's modules in order, up to the last one asked for.
func build(targets []string) int {
	files := append([]lean.File{"Common.lean"}, lean.Files()...)
	wanted := func(file lean.File) bool {
		return slices.ContainsFunc(targets, func(target string) bool {
			return strings.HasPrefix(file.Module()+".", strings.TrimPrefix(target, "+")+".")
		})
	}
	for slices.ContainsFunc(files, wanted) && !wanted(files[len(files)-1]) {
		files = files[:len(files)-1]
	}
	for i, file := range files {
		if !buildModule(file, fmt.Sprintf("[%d/%d]", i+1, len(files))) {
			fmt.Printf("Some required targets logged failures:\n- %s\n", file.Module())
			return fail("error: build failed")
		}
	}
	fmt.Printf("Build completed successfully (%d jobs).\n", len(files))
	return 0
}

func buildModule(file lean.File, job string) bool {
	text, err := os.ReadFile(string(file))
	if err != nil {
		fmt.Printf("✖ %s Running %s\nerror: no such file or directory (error code: 2)\n  file: %s\n", job, file.Module(), file)
		return false
	}
	obeyComments(string(text))
	compiled, messages := compile(file, string(text))
	switch {
	case hasError(messages):
		fmt.Printf("✖ %s Building %s\n", job, file.Module())
	case len(messages) > 0:
		fmt.Printf("⚠ %s Built %s\n", job, file.Module())
	default:
		fmt.Printf("✔ %s Built %s\n", job, file.Module())
	}
	for _, d := range messages {
		severity := strings.Replace(string(d.Severity), "information", "info", 1)
		fmt.Printf("%s: %s:%d:%d: %s\n", severity, d.File, d.Start.Line, d.Start.Column, d.Message)
	}
	path := oleanPath(file.Module())
	return !hasError(messages) && os.MkdirAll(filepath.Dir(path), 0o755) == nil && compiled.write(path) == nil
}
