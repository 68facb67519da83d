package prove

import (
	_ "embed" // the prompt
	"maps"
	"slices"
	"strings"
	"sync"
	"text/template"
	"time"

	"flare/dataset/render"
	"flare/lean"
	"flare/lean/project"
	"flare/session/agent"
	"flare/verify"
)

// inputFiles is the paper's working directory without the three Lean files.
func inputFiles(task verify.Task, choice agent.Choice, limit time.Duration, feedback string, launch agent.Launch) map[string][]byte {
	claim, options := task.Claim, render.Options{Blind: task.Settings.Blind}
	files := project.Files()
	files["A/formulation.md"] = []byte(render.Formulation(claim, &claim.A, options))
	files["B/formulation.md"] = []byte(render.Formulation(claim, &claim.B, options))
	files["map.md"] = []byte(render.Map(&claim.Map, options))

	brief := briefOf(task)
	for path, script := range map[string]string{"A/solve.py": render.SolveScript(&claim.A), "B/solve.py": render.SolveScript(&claim.B), "map.py": render.MapScript(claim)} {
		if script != "" {
			files[path] = []byte(script)
			brief.Scripts = append(brief.Scripts, path)
		}
	}
	slices.Sort(brief.Scripts)
	brief.SkillsDir, brief.Limit, brief.Feedback = choice.SkillsDir, short(limit), feedback
	files[agent.PromptFile] = []byte(brief.prompt())

	for path, content := range project.Skills() {
		files[choice.SkillsDir+"/"+path] = content
	}
	maps.Copy(files, launch.Files)
	return files
}

// startOf returns the Lean files that the agent starts with. An earlier run's
// marker is left out, or it would pass for this run's answer.
func startOf(task verify.Task) lean.Sources {
	start := lean.Sources{}
	maps.Copy(start, task.Start)
	if marker, _ := agent.MarkerOf(start[lean.FileProof]); marker != "" {
		start[lean.FileProof] = ""
	}
	return start
}

// brief is what varies in the prompt.
type brief struct {
	Scripts, Writable, Locked, Started []string

	State                             bool // whether a formulation is left to state
	SkillsDir, SkillState, SkillProve string
	Limit, EarlierNo, Note            string
	Lead, Feedback                    string
}

func briefOf(task verify.Task) brief {
	b := brief{SkillState: project.SkillState, SkillProve: project.SkillProve, Note: strings.TrimSpace(task.Note), Lead: strings.TrimSpace(task.Lead)}
	start := startOf(task)
	for _, file := range lean.Files() {
		if slices.Contains(task.Locked, file) {
			b.Locked = append(b.Locked, string(file))
			continue
		}
		b.Writable = append(b.Writable, string(file))
		b.State = b.State || file != lean.FileProof
		if strings.TrimSpace(start[file]) != "" {
			b.Started = append(b.Started, string(file))
		}
	}
	if marker, reason := agent.MarkerOf(task.Start[lean.FileProof]); marker == agent.NotReformulation {
		b.EarlierNo = reason
	}
	return b
}

//go:embed prompt.tmpl
var promptText string

var promptTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("prompt").Funcs(template.FuncMap{"list": list}).Parse(promptText))
})

func (b brief) prompt() string {
	var prompt strings.Builder
	if err := promptTemplate().Execute(&prompt, b); err != nil {
		panic(err) // the template is part of the program
	}
	return prompt.String()
}

func list(names []string) string {
	text := "`" + strings.Join(names, "`, `") + "`"
	if last := strings.LastIndex(text, ", "); last >= 0 {
		return text[:last] + " and" + text[last+1:]
	}
	return text
}
