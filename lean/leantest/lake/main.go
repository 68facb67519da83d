// Command lake stands in for Lean's toolchain in tests, and never ships. It
// answers "lake env lean", "lake env leanchecker", "lake build" and "lake serve"
// in the formats recorded from the real ones.
//
// It checks no proof. It models imports, namespaces, private names, types as
// they are written, the fields of a structure, coercions, sorry, axioms, unsafe,
// debug.skipKernelTC, the # commands, and a macro that takes over "#print axioms".
// Comments in a file steer it:
//
//	-- error: TEXT     an error on this line
//	-- lake: hang      the compiler never ends
//	-- lake: exit N    it ends at once with that code, and says nothing
//	-- lake: say TEXT  it prints that text as a line of its own
package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"

	"flare/lean"
	"flare/lean/lsp/lsptest"
)

const version = "4.28.0, a stand-in that checks no proof"

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	is := func(words ...string) bool { return len(args) >= len(words) && slices.Equal(args[:len(words)], words) }
	switch {
	case is("--version"):
		fmt.Printf("Lake version 5.0.0 (Lean version %s)\n", version)
		return 0
	case is("env", "lean"):
		return runLean(args[2:])
	case is("env", "leanchecker"):
		return replay(args[2:])
	case is("build"):
		return build(args[1:])
	case is("serve"):
		dir, _ := os.Getwd()
		lsptest.Server{Dir: dir}.Serve(os.Stdin, os.Stdout)
		return 0
	}
	return fail("error: unknown command '%s'", strings.Join(args, " "))
}

func fail(format string, args ...any) int {
	fmt.Fprintf(os.Stderr, format+"\n", args...)
	return 1
}

func runLean(args []string) int {
	flags := flag.NewFlagSet("lean", flag.ExitOnError)
	showVersion, asJSON := flags.Bool("version", false, ""), flags.Bool("json", false, "")
	script, output := flags.Bool("run", false, ""), flags.String("o", "", "")
	_ = flags.Parse(args)
	if *showVersion {
		fmt.Printf("Lean (version %s)\n", version)
		return 0
	}
	text, err := os.ReadFile(flags.Arg(0))
	if err != nil {
		return fail("no such file or directory (error code: 4294967294)\n  file: %s", flags.Arg(0))
	}
	if *script {
		return inspect(flags.Args()[1:])
	}
	obeyComments(string(text))
	compiled, messages := compile(lean.File(flags.Arg(0)), string(text))
	for _, message := range messages {
		if *asJSON {
			printJSON(message)
		} else {
			printText(message)
		}
	}
	if hasError(messages) {
		return 1
	}
	if *output != "" {
		if err := compiled.write(*output); err != nil {
			return fail("failed to create file '%s'", *output)
		}
	}
	return 0
}
