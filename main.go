// Command flare checks that one MILP formulation is a reformulation of another.
package main

import (
	"os"

	"flare/ui/cli"
	"flare/ui/cli/quiet"
)

func main() {
	quiet.Restore()
	os.Exit(cli.Main(os.Args[1:]))
}
