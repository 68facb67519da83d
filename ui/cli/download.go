package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/docker/go-units"
	"github.com/spf13/cobra"

	"flare/dataset"
	"flare/dataset/download"
	"flare/ui/text"
)

func (a *app) downloadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "download",
		Short: "Download FormulationBench, and make it the default dataset",
		Long: `Download FormulationBench (Henry Robbins, MIT licence) into the cache that its
Python package uses, and print the folder. From then on flare opens it when no
--dataset is given.`,
		Example: "  flare dataset download\n  FORMULATION_BENCH_CACHE=/data flare dataset download --force",
		Args:    wantArgs(0, 0),
	}
	force := cmd.Flags().Bool("force", false, "download it even if it is there")
	url := cmd.Flags().String("url", download.URL, "fetch the archive from this `URL`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		dir := dataset.BenchDir(a.getenv)
		if dir == "" {
			return errors.New("there is no home folder to download into; set FORMULATION_BENCH_CACHE to a folder")
		}
		_, err := dataset.Load(dir)
		fetch := err != nil || *force
		if fetch {
			a.progress("Downloading FormulationBench (%s)", dataset.BenchRelease)
			bar := progressBar{app: a}
			err = download.Fetch(cmd.Context(), *url, dir, bar.draw)
			if bar.finish(); err != nil {
				return fmt.Errorf("%w\nNothing was changed. Try again, or unpack the archive yourself and name its folder with --dataset", err)
			}
		}
		return a.printDownloaded(dir, fetch)
	}
	return cmd
}

func (a *app) printDownloaded(dir string, fetched bool) error {
	loaded, err := dataset.Load(dir)
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(struct {
			Dataset    string `json:"dataset"`
			Pairs      int    `json:"pairs"`
			Downloaded bool   `json:"downloaded"`
		}{dir, len(loaded.Pairs), fetched})
	}
	if fetched {
		a.progress("Got %s. `flare` now opens this dataset.", text.Count(len(loaded.Pairs), "pair"))
	} else {
		a.progress("FormulationBench is there already; --force downloads it again.")
	}
	a.println(dir)
	return nil
}

// progressBar redraws one line of a terminal. Elsewhere it writes nothing.
type progressBar struct {
	app   *app
	shown string
}

func (p *progressBar) draw(received, total int64) {
	const cells = 30
	if file, ok := fileBehind(p.app.stderr); !ok || !term.IsTerminal(file.Fd()) {
		return
	}
	line := units.HumanSizeWithPrecision(float64(received), 3)
	if total > 0 {
		full := int(min(received, total) * cells / total)
		line = fmt.Sprintf("%s%s %3d%% of %s", strings.Repeat("█", full), strings.Repeat("░", cells-full),
			received*100/total, units.HumanSizeWithPrecision(float64(total), 3))
	}
	if line != p.shown {
		fmt.Fprint(p.app.stderr, "\r"+text.Fit(line, max(text.Width(line), text.Width(p.shown))))
		p.shown = line
	}
}

func (p *progressBar) finish() {
	if p.shown != "" {
		fmt.Fprintln(p.app.stderr)
	}
}
