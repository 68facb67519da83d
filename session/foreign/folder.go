package foreign

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"time"

	"flare/dataset"
	"flare/dataset/textfile"
	"flare/lean"
	"flare/session"
	"flare/session/agent"
)

// The paper's run folder.
const (
	configFile = "config.json"
	resultFile = "result.json"
	streamFile = "wd/agent_output.jsonl"
)

const method = "agent"

// What the paper's implementation may claim.
const (
	claimedYes   = "a reformulation"
	claimedNo    = "not a reformulation"
	claimedUnmet = "no proof found"
)

// folder is the path of a run folder.
type folder string

func (f folder) path(name string) string { return filepath.Join(string(f), filepath.FromSlash(name)) }

func (f folder) has(name string) bool {
	_, err := os.Lstat(f.path(name))
	return err == nil
}

// read follows no link, since an agent wrote these files and a link could lead
// to any file of whoever opens the run.
func (f folder) read(name string) (string, error) {
	for part := name; part != "."; part = filepath.Dir(part) {
		info, err := os.Lstat(f.path(part))
		if err != nil {
			return "", err
		}
		if !info.Mode().IsRegular() && !info.IsDir() {
			return "", fmt.Errorf("%s: %w", f.path(part), lean.ErrNotRegular)
		}
	}
	return textfile.Read(f.path(name))
}

func (f folder) readJSON(name string, into any) error {
	text, err := f.read(name)
	if err != nil {
		return err
	}
	if err := json.Unmarshal([]byte(text), into); err != nil {
		return fmt.Errorf("%s is damaged: %w", f.path(name), err)
	}
	return nil
}

func isRunFolder(dir string) bool {
	f := folder(dir)
	return (f.has(streamFile) || f.has("wd/"+string(lean.FileProof))) && (f.has(configFile) || f.has(resultFile)) && !session.IsRunDir(dir)
}

func runFolderOf(path string) (string, bool) {
	for _, name := range []string{configFile, resultFile, streamFile} {
		if dir, ok := strings.CutSuffix(path, filepath.FromSlash("/"+name)); ok && isRunFolder(dir) {
			return dir, true
		}
	}
	return path, isRunFolder(path)
}

func (i Importer) openFolder(dir string) session.Import {
	f := folder(dir)
	var config struct{ Harness, Model, Effort, Image, Compute string }
	configErr := f.readJSON(configFile, &config)
	settings := session.Settings{Method: method, Model: config.Model, Effort: config.Effort}
	settings.Sandbox.Kind, settings.Sandbox.Image = config.Compute, config.Image
	if harness, err := agent.Lookup(config.Harness); err == nil && config.Harness != "" {
		settings.Harness = harness.Name
	} else if detected, err := detect(f.path(streamFile)); err == nil {
		settings.Harness = detected.Harness
	}
	pair := pairOf(dir)
	found := session.Import{
		Meta: session.Meta{
			ID: idOf(cmp.Or(pair, filepath.Base(dir)), dir), Pair: pair, Method: method,
			Created: f.created(), Settings: settings, Origin: dir,
		},
		Feed: func() session.Feed {
			feed := &folderFeed{folder: f, stream: newStream(f.path(streamFile), agent.Options{Model: config.Model, Prices: i.Prices})}
			feed.begin(configErr)
			return feed
		},
	}
	if f.has("wd/A/formulation.md") && f.has("wd/B/formulation.md") {
		found.Claim = f.claim
	}
	found.Outcome = f.quickOutcome()
	return found
}

// quickOutcome returns what the feed will end with, or nil if only the stream
// can tell.
func (f folder) quickOutcome() *session.Outcome {
	var result paperResult
	if f.readJSON(resultFile, &result) != nil || !result.decided() {
		return nil
	}
	outcome := result.outcome(session.Outcome{})
	outcome.Hashes = session.Hashes{}
	for _, file := range lean.Files() {
		text, err := f.read("wd/" + string(file))
		if err != nil {
			return nil
		}
		outcome.Hashes[string(file)] = lean.Hash(text)
	}
	return &outcome
}

var folderNames = sync.OnceValue(func() (patterns struct{ pair, short *regexp.Regexp }) {
	patterns.pair = regexp.MustCompile(`^(p\d+)_(\w+?)__(p\d+)_(\w+)$`)
	patterns.short = regexp.MustCompile(`^(p\d+)_([a-z]+)_([a-z]+)$`)
	return patterns
})

// pairOf reads the pair from a path such as pairs/p12_a__p12_d/METHOD/1.
func pairOf(dir string) string {
	for range 3 {
		name := filepath.Base(dir)
		if found := folderNames().pair.FindStringSubmatch(name); found != nil && found[1] == found[3] {
			return found[1] + "/" + found[2] + "_" + found[4]
		}
		if found := folderNames().short.FindStringSubmatch(name); found != nil {
			return found[1] + "/" + found[2] + "_" + found[3]
		}
		dir = filepath.Dir(dir)
	}
	return ""
}

// created prefers the time in an experiment's name, which survives a copy.
func (f folder) created() time.Time {
	for dir, up := string(f), 0; up < maxDepth; dir, up = filepath.Dir(dir), up+1 {
		if started, err := time.Parse("20060102T150405Z", filepath.Base(dir)); err == nil {
			return started
		}
	}
	for _, name := range []string{configFile, resultFile} {
		if info, err := os.Stat(f.path(name)); err == nil {
			return info.ModTime().UTC()
		}
	}
	return time.Time{}
}

// claim returns what the agent was shown, which the folder holds only as prose.
func (f folder) claim() (*dataset.Claim, error) {
	var problems []error
	read := func(name string) string {
		text, err := f.read("wd/" + name)
		if !errors.Is(err, fs.ErrNotExist) {
			problems = append(problems, err)
		}
		return text
	}
	formulation := func(side string) dataset.Formulation {
		return dataset.Formulation{File: f.path("wd/" + side + "/formulation.md"), Prose: read(side + "/formulation.md"), Script: read(side + "/solve.py")}
	}
	claim := &dataset.Claim{A: formulation("A"), B: formulation("B"), Map: dataset.Map{File: f.path("wd/map.md"), Prose: read("map.md")}}
	return claim, errors.Join(problems...)
}

// folderFeed is the feed of a run folder.
type folderFeed struct {
	*stream
	folder    folder
	settled   bool
	hadResult bool
}

func (f *folderFeed) warn(err error) {
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.events = append(f.events, session.Notice(lean.Warning, err.Error()))
	}
}

func (f *folderFeed) begin(configErr error) {
	f.events = append(f.events, session.Event{Kind: session.KindStage, Text: method})
	f.warn(configErr)
	if prompt, err := f.folder.read("wd/" + agent.PromptFile); err == nil {
		f.events = append(f.events, session.Event{Kind: session.KindPrompt, Text: prompt})
	}
}

// Next implements session.Feed.
func (f *folderFeed) Next() ([]session.Event, bool, error) {
	hasResult := f.folder.has(resultFile) // asked first, since it is written last
	grew, err := f.read()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return f.take(), false, err
	}
	f.settled = f.settled && !grew && hasResult == f.hadResult
	f.hadResult = hasResult
	live := !hasResult && time.Since(f.changed).Abs() < longSilence
	if !live && !f.settled {
		f.settled = true
		f.settle()
		f.end()
	}
	return f.take(), live, nil
}

func (f *folderFeed) end() {
	outcome := f.outcome(f.finalFiles()[lean.FileProof])
	var result paperResult
	err := f.folder.readJSON(resultFile, &result)
	if f.warn(err); err == nil {
		outcome = result.outcome(outcome)
	}
	f.events = append(f.events, session.Event{Kind: session.KindEnd, Outcome: &outcome})
}

// finalFiles takes the files from the folder where the stream says otherwise,
// since they are what that tool checked.
func (f *folderFeed) finalFiles() lean.Sources {
	sources := lean.Sources{}
	for _, file := range lean.Files() {
		rebuilt, known := f.parser.Text(file)
		sources[file] = rebuilt
		text, err := f.folder.read("wd/" + string(file))
		f.warn(err)
		// A run on Modal that was cut off never got its files back.
		if err != nil || text == "" && !f.hadResult || known && text == rebuilt {
			continue
		}
		sources[file] = text
		f.events = append(f.events, session.Revise(file, session.ByAgent, text))
	}
	return sources
}
