package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
	"github.com/spf13/cobra"

	"flare/dataset"
	"flare/dataset/textfile"
	"flare/ui/pairs"
	"flare/ui/text"
)

func (a *app) datasetCommands() []*cobra.Command {
	group := &cobra.Command{
		Use:     "dataset",
		Short:   "Get the FormulationBench dataset",
		Example: "  flare dataset download",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	group.AddCommand(a.downloadCommand())
	return []*cobra.Command{a.pairsCommand(), a.showCommand(), a.newCommand(), group}
}

// dataset loads the dataset that the user chose, or the default one.
func (a *app) dataset() (*dataset.Dataset, error) { return dataset.Open(a.config.Dataset, a.getenv) }

// pairArguments lets a command take a pair in any of its forms. The function
// that it returns finds the pair that the arguments name.
func (a *app) pairArguments(cmd *cobra.Command) func(args []string) (*dataset.Pair, error) {
	var files dataset.Files
	var fixed []string
	flags := cmd.Flags()
	flags.StringVar(&files.Against, "against", "", "with one file: take A from that git `REVISION` of it")
	flags.StringSliceVar(&fixed, "fixed", nil, "keep a script's parameter `NAME` at its value; may be repeated")
	flags.StringVar(&files.Map, "map", "", "with JSON: the `FILE` that computes B's parameters from A's")
	flags.StringVar(&files.Data, "data", "", "with JSON: a `FILE` of values for A's parameters")
	flags.StringVar(&files.ScriptA, "script-a", "", "with two descriptions: the `FILE` of A's solver script")
	flags.StringVar(&files.ScriptB, "script-b", "", "with two descriptions: the `FILE` of B's solver script")
	cmd.Args = wantArgs(1, 2)
	cmd.ValidArgsFunction = a.completePair
	return func(args []string) (*dataset.Pair, error) {
		files.Fixed = strings.Join(fixed, ",")
		if files.Against != "" && len(args) == 1 || len(args) == 2 && slices.ContainsFunc(args, looksLikeFile) {
			files.A, files.B = args[0], args[len(args)-1]
			loose, err := dataset.Loose(files)
			if err != nil {
				return nil, err
			}
			return loose.Pairs[0], nil
		}
		if len(args) == 1 && looksLikeFile(args[0]) {
			if pair, err := a.findPair(args[0]); err == nil && files == (dataset.Files{}) {
				return pair, nil
			}
			return nil, fmt.Errorf("%s is one file, and a pair needs two; name A's file and then B's, or add --against HEAD to take A from git", args[0])
		}
		if files != (dataset.Files{}) {
			return nil, errors.New("--fixed, --against, --map, --data and the scripts go with two files, as in old.py new.py; a dataset's pair has its own")
		}
		return a.findPair(strings.Join(args, " "))
	}
}

func (a *app) findPair(name string) (*dataset.Pair, error) {
	loaded, err := a.dataset()
	if err != nil {
		return nil, err
	}
	return loaded.Pair(name)
}

// looksLikeFile tells a path, even a mistyped one, from a name such as p12.a.
func looksLikeFile(arg string) bool {
	info, err := os.Stat(arg)
	return err == nil && !info.IsDir() || slices.Contains([]string{".py", ".lp", ".mps", ".gz", ".json", ".md", ".tex"}, strings.ToLower(filepath.Ext(arg)))
}

// completePair offers the dataset's pairs, and files where no pair matches.
func (a *app) completePair(cmd *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	// Cobra runs no hook before a completion.
	if len(args) > 0 || a.settle(cmd) != nil {
		return nil, cobra.ShellCompDirectiveDefault
	}
	loaded, err := a.dataset()
	if err != nil {
		return nil, cobra.ShellCompDirectiveDefault
	}
	var names []cobra.Completion
	for _, pair := range loaded.Pairs {
		if strings.HasPrefix(strings.ToLower(pair.ID), strings.ToLower(typed)) {
			names = append(names, cobra.CompletionWithDesc(pair.ID, text.Line(pair.Problem.Name)))
		}
	}
	return names, cobra.ShellCompDirectiveKeepOrder
}

// listedPair is an entry of `flare pairs --json`.
type listedPair struct {
	ID          string `json:"id"`
	Problem     string `json:"problem"`
	ProblemName string `json:"problem_name"`
	Label       *bool  `json:"label"`
	NPHard      bool   `json:"np_hard"`
	Error       string `json:"error,omitempty"`
}

func (a *app) pairsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "pairs",
		Short: "List the dataset's pairs",
		Long: `List the pairs of the dataset, with the label that the dataset gives each.
A pair whose files have a mistake is listed too, and the mistake is reported.`,
		Example: "  flare pairs\n  flare pairs --dataset my-models --json",
		Args:    wantArgs(0, 0),
		RunE: func(*cobra.Command, []string) error {
			loaded, err := a.dataset()
			if err != nil {
				return err
			}
			return a.listPairs(loaded)
		},
	}
}

func (a *app) listPairs(loaded *dataset.Dataset) error {
	listed := []listedPair{}
	table := [][]string{{"PAIR", "LABEL", "NP-HARD", "PROBLEM"}}
	var mistakes []string
	for _, pair := range loaded.Pairs {
		entry := listedPair{ID: pair.ID, Problem: pair.Problem.ID, ProblemName: pair.Problem.Name, Label: pair.Label, NPHard: pair.Problem.NPHard}
		row := []string{pair.ID, pairs.Label(pair), "", text.Line(entry.ProblemName)}
		if entry.NPHard {
			row[2] = "yes"
		}
		if _, err := pair.Claim(); err != nil {
			entry.Error, row = err.Error(), append(row, "cannot be read")
			if !slices.Contains(mistakes, entry.Error) {
				mistakes = append(mistakes, entry.Error)
			}
		}
		listed, table = append(listed, entry), append(table, row)
	}
	defer func() {
		for _, mistake := range mistakes {
			a.progress("flare: %s", mistake)
		}
	}()
	if a.json {
		return a.printJSON(listed)
	}
	a.println(text.Table(table)...)
	return nil
}

func (a *app) showCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "show (A B | FILE --against REV | PAIR)",
		Short: "Print a pair's two formulations and its map",
		Long: `Print formulation A, formulation B and the parameter map. A mark stands before
each row that differs: ~ changed, − only in A, + only in B, ≈ renamed.`,
		Example: "  flare show old.py new.py\n  flare show p1/a_c --as code\n  flare show A.json B.json --map map.json",
	}
	notations := []string{string(pairs.Math), string(pairs.LaTeX), string(pairs.Code)}
	as := cmd.Flags().String("as", notations[0], "write rows as `NOTATION`: math, latex or code")
	_ = cmd.RegisterFlagCompletionFunc("as", cobra.FixedCompletions(notations, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	findPair := a.pairArguments(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		notation := strings.ToLower(*as)
		if !slices.Contains(notations, notation) {
			return fmt.Errorf("--as has no notation %q%s", *as, textfile.Hint(notation, notations))
		}
		pair, err := findPair(args)
		if err != nil {
			return err
		}
		claim, err := pair.Claim()
		if err != nil {
			return err
		}
		if a.json {
			return a.printJSON(struct {
				ID string `json:"id"`
				*dataset.Claim
			}{pair.ID, claim})
		}
		a.println(pairs.Print(pair, claim, pairs.Notation(notation), a.printWidth())...)
		return nil
	}
	return cmd
}

func (a *app) newCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "new DIR",
		Short: "Start a dataset of your own",
		Long: `Write a small working dataset to edit: a knapsack model, and the same with a cut.
With --from it is a copy of any pair instead, without its label and reference Lean.`,
		Example: "  flare new my-models\n  flare new my-tsp --from p1/a_c",
		Args:    wantArgs(1, 1),
	}
	from := cmd.Flags().String("from", "", "copy this `PAIR` of the dataset")
	_ = cmd.RegisterFlagCompletionFunc("from", func(cmd *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
		return a.completePair(cmd, nil, typed)
	}) // the flag exists
	cmd.RunE = func(_ *cobra.Command, args []string) (err error) {
		var source *dataset.Pair
		if *from != "" {
			if source, err = a.findPair(*from); err != nil {
				return err
			}
		}
		created, err := dataset.Create(args[0], source)
		if err != nil {
			return err
		}
		return a.printCreated(created)
	}
	return cmd
}

func (a *app) printCreated(created *dataset.Dataset) error {
	pair := created.Pairs[0]
	claim, err := pair.Claim()
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(struct {
			Dataset string `json:"dataset"`
			Pair    string `json:"pair"`
			A       string `json:"a"`
			B       string `json:"b"`
		}{created.Root, pair.ID, claim.A.File, claim.B.File})
	}
	flag := "--dataset " + shellquote.Join(created.Root)
	a.println("Wrote the pair "+pair.ID+". Edit its formulations:", "", "  A  "+claim.A.File, "  B  "+claim.B.File, "", "Then:", "")
	a.println(text.Table([][]string{
		{"  flare " + flag, "# the workbench, which reloads as you save"},
		{"  flare verify " + shellquote.Join(pair.ID) + " " + flag + " --method refute", "# look for a counterexample"},
	})...)
	return nil
}
