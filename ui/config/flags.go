package config

import (
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/docker/go-units"
	"github.com/spf13/pflag"

	"flare/session"
	"flare/verify/methods"
)

// Group is a set of flags that belong together.
type Group func(c *Config, flags *pflag.FlagSet)

// Folders are the flags of every command.
func Folders(c *Config, flags *pflag.FlagSet) {
	flags.StringVar(&c.Dataset, "dataset", c.Dataset, "`folder` of pairs (default: FormulationBench if downloaded, else the examples)")
	flags.StringVar(&c.Runs, "runs", c.Runs, "`folder` of runs (default: $XDG_DATA_HOME/flare/runs)")
}

// Looks are the workbench's flags.
func Looks(c *Config, flags *pflag.FlagSet) {
	flags.StringVar(&c.Theme, "theme", c.Theme, "auto, dark, light, high-contrast, or a theme file")
	flags.BoolVar(&c.Mouse, "mouse", c.Mouse, "use the mouse; --mouse=false leaves selection to the terminal")
}

// Method are the flags that choose a method and bound its work.
func Method(c *Config, flags *pflag.FlagSet) {
	flags.StringVarP(&c.Method, "method", "m", c.Method, strings.Join(methods.Names(), ", "))
	flags.StringVar((*string)(&c.Claim), "claim", string(c.Claim), "optimum or reformulation (default: optimum for scripts, LP and MPS files)")
	flags.StringVar(&c.Harness, "harness", c.Harness, "the agent: claude-code, codex or opencode")
	flags.Var((*duration)(&c.Timeout), "timeout", "time limit of the method's work (default: 30m for an agent)")
	flags.Float64Var(&c.MaxCostUSD, "max-cost", c.MaxCostUSD, "stop at this many `dollars`")
	flags.StringVar(&c.NL.Variant, "variant", c.NL.Variant, "nl's prompt: baseline, no-definition or allow-implicit")
	flags.Uint64Var(&c.Refute.Seed, "seed", c.Refute.Seed, "seed of the counterexample search")
	flags.Var((*duration)(&c.Refute.Budget), "budget", "time for the counterexample search")
	flags.StringVar(&c.Solver, "solver", c.Solver, "outside solver (default: the best one installed)")
	flags.Float64Var(&c.Tolerance, "tolerance", c.Tolerance, "relative difference up to which LP and MPS files count as alike")
	flags.BoolVar(&c.Unaided, "unaided", c.Unaided, "give the agent one turn and no help, as the paper does")
	flags.BoolVar(&c.Scripted, "scripted", c.Scripted, "label runs as scripted, for a stand-in model or Lean")
}

// Building are the flags for turning code into models.
func Building(c *Config, flags *pflag.FlagSet) {
	flags.StringVar(&c.Python, "python", c.Python, "run scripts unconfined with the interpreter at `PATH`")
	flags.Lookup("python").NoOptDefVal = "python3"
	flags.Var((*mebibytes)(&c.BuildMemoryMiB), "build-memory", "memory for building one model, such as 2g (default: 200m)")
}

// Model are the flags for talking to a language model.
func Model(c *Config, flags *pflag.FlagSet) {
	flags.StringVar(&c.Model, "model", c.Model, "language model (default: the paper's for the harness or provider)")
	flags.StringVar(&c.Effort, "effort", c.Effort, "reasoning effort, such as low, medium or high")
	flags.StringVar(&c.NL.Provider, "provider", c.NL.Provider, "API for nl, equivamap and the judge (default: by the model's name)")
	flags.StringVar(&c.NL.Model, "nl-model", c.NL.Model, "model for nl, equivamap and the judge (default: --model)")
	flags.BoolVar(&c.NL.Reasoning, "reasoning", c.NL.Reasoning, "let that model reason; --reasoning=false turns it off")
	flags.IntVar(&c.NL.MaxTokens, "max-tokens", c.NL.MaxTokens, "that model's output budget (default: the paper's)")
	flags.BoolVar(&c.Blind, "blind", c.Blind, "keep the descriptions of rows from every model")
}

// Sandbox are the flags for where agents and Lean run.
func Sandbox(c *Config, flags *pflag.FlagSet) {
	flags.StringVar(&c.Sandbox.Kind, "sandbox", c.Sandbox.Kind, "docker or modal")
	flags.StringVar(&c.Sandbox.Image, "image", c.Sandbox.Image, "image that holds Lean and the agents")
	flags.Float64Var(&c.Sandbox.CPUs, "cpus", c.Sandbox.CPUs, "cores of a container")
	flags.Var((*mebibytes)(&c.Sandbox.MemoryMiB), "memory", "memory of a container, such as 8g")
	flags.StringVar(&c.Sandbox.User, "user", c.Sandbox.User, "uid:gid within a container (default: 1000:1000)")
	flags.StringVar(&c.Sandbox.Network, "network", c.Sandbox.Network, "Docker network of the agent's container")
	flags.StringSliceVar(&c.Sandbox.Capabilities, "cap-add", c.Sandbox.Capabilities, "Linux capabilities to keep (default: none)")
	flags.StringVar(&c.LeanProject, "lean-project", c.LeanProject, "run Lean unconfined with this Lake project's toolchain; Lean files can run code")
}

// Declare adds groups of flags to a command's set. Their values are picked up
// by Override.
func Declare(flags *pflag.FlagSet, groups ...Group) {
	scratch := Default(Dirs{})
	declared := pflag.NewFlagSet("", pflag.ContinueOnError)
	declared.SortFlags = false
	for _, group := range groups {
		group(&scratch, declared)
	}
	declared.VisitAll(func(flag *pflag.Flag) { flag.Annotations = map[string][]string{settingMark: nil} })
	flags.AddFlagSet(declared)
}

// settingMark tells a setting's flag from a command's own of the same name.
const settingMark = "flare/setting"

// Override lays the environment, and then the flags that were given, over the
// configuration. The variable for --max-cost is FLARE_MAX_COST, and so on.
func (c *Config) Override(getenv func(string) string, given *pflag.FlagSet) (err error) {
	bound := pflag.NewFlagSet("", pflag.ContinueOnError)
	for _, group := range []Group{Folders, Looks, Method, Building, Model, Sandbox} {
		group(c, bound)
	}
	bound.VisitAll(func(flag *pflag.Flag) {
		source := "FLARE_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		value := getenv(source)
		if own := given.Lookup(flag.Name); own != nil && own.Changed && isSetting(own) {
			source, value = "--"+flag.Name, own.Value.String()
			if list, ok := own.Value.(pflag.SliceValue); ok {
				value = strings.Join(list.GetSlice(), ",")
			}
		} else if value == "" {
			return
		}
		cause := flag.Value.Set(value)
		if cause == nil {
			_, cause = c.normalize()
		}
		if cause != nil && err == nil {
			err = fmt.Errorf("%s: %w", source, cause)
		}
	})
	if err == nil && c.LeanProject != "" {
		// A run's writer may start in another folder.
		c.LeanProject, err = filepath.Abs(c.LeanProject)
	}
	if err == nil && isPath(c.Python) {
		// A script runs in a folder of its own.
		c.Python, err = filepath.Abs(c.Python)
	}
	return err
}

func isSetting(flag *pflag.Flag) bool {
	_, ok := flag.Annotations[settingMark]
	return ok
}

type duration session.Duration

func (d *duration) Set(text string) error { return (*session.Duration)(d).UnmarshalText([]byte(text)) }
func (d *duration) Type() string          { return "duration" }
func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

// mebibytes is a size such as "8g". A bare number is in MiB, as in config.toml.
type mebibytes int64

func (m *mebibytes) Set(text string) error {
	if strings.Trim(text, "0123456789") == "" {
		text += "m"
	}
	size, err := units.RAMInBytes(text)
	if err != nil {
		return fmt.Errorf("%q is not a size: write it as 4g or 512m", text)
	}
	*m = mebibytes(size / units.MiB)
	return nil
}
func (m *mebibytes) Type() string { return "size" }
func (m *mebibytes) String() string {
	if *m == 0 {
		return "0"
	}
	return fmt.Sprintf("%dm", *m)
}
