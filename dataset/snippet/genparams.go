package snippet

import (
	"context"
	"strings"

	"flare/dataset/textfile"
	"flare/milp/rat"
)

// The two paths on the command line of gen_params.py. They name no real file.
const (
	inputPath  = str("data.json")
	outputPath = str("parameters.json")
)

// generatorFiles are all that gen_params.py can reach.
type generatorFiles struct {
	input  textfile.Value
	output []Named
	wrote  bool
}

// Named is one entry of the JSON object that a script writes.
type Named struct {
	Name  string
	Value Data
}

// RunScript runs a script such as gen_params.py. Its command line is the path
// of a JSON file to read, which holds input, and the path of one to write.
// RunScript returns what it writes there.
func RunScript(ctx context.Context, source Source, input textfile.Value, limits Limits) ([]Named, error) {
	program := NewProgram()
	chunk, err := program.Statements(source)
	if err == nil {
		err = program.Link()
	}
	if err != nil {
		return nil, err
	}
	m := program.Start(ctx, limits)
	defer m.Close()
	m.files = &generatorFiles{input: input}
	if err := m.Run(chunk); err != nil {
		return nil, err
	}
	if !m.files.wrote {
		return nil, textfile.Errorf(source.File, 0, "the script wrote nothing; end it with json.dump to the path of its second argument")
	}
	return m.files.output, nil
}

// file is the input of gen_params.py or its output, opened.
type file struct{ writes bool }

func (file) typeName() string { return "file" }

func fileMethods() library {
	return define(map[string]native{"close(self)": func(*Machine, []value) value { return none }})
}

func fileBuiltins() library {
	return define(map[string]native{
		"open(file, mode?, *, encoding?)": func(m *Machine, a []value) value {
			if m.script != nil {
				refuse("opening a file")
			}
			mode := "r"
			if a[1] != nil {
				mode = strings.Trim(m.needString(a[1]), "t")
			}
			if m.files == nil || (a[0] != inputPath || mode != "r") && (a[0] != outputPath || mode != "w") {
				refuse("opening a file, other than the input and the output of gen_params.py,")
			}
			return file{writes: mode == "w"}
		},
	})
}

func jsonModule() library {
	return define(map[string]native{
		"load(file)": func(m *Machine, a []value) value {
			if a[0] != (file{}) {
				fail("json.load needs a file that is open for reading")
			}
			return m.fromJSON(m.files.input)
		},
		"loads(s)": func(m *Machine, a []value) value {
			m.spend(10 * len(m.needString(a[0])))
			parsed, err := textfile.ParseJSON("the text", m.needString(a[0]))
			if err != nil {
				refuse("JSON that flare cannot read (%v)", err)
			}
			return m.fromJSON(parsed)
		},
		"dumps(obj, **options)": func(m *Machine, _ []value) value { return m.unformatted("json.dumps") },
		"dump(object, file, *, indent?, sort_keys?, ensure_ascii?, separators?)": func(m *Machine, a []value) value {
			object, ok := a[0].(*dict)
			if !ok || a[1] != (file{writes: true}) {
				fail("json.dump needs a dict of parameters, and a file that is open for writing")
			}
			m.files.output, m.files.wrote = nil, true
			for name, v := range object.pairs {
				m.files.output = append(m.files.output, Named{m.needString(name), m.data(v)})
			}
			return none
		},
	})
}

func (m *Machine) fromJSON(v textfile.Value) value {
	m.reserve(2*len(v.Raw) + 128)
	m.spend(len(v.Raw))
	switch v.Kind() {
	case textfile.Object:
		d := m.newDict()
		for _, member := range v.Members() {
			m.store(d, str(member.Key), m.fromJSON(member.Value))
		}
		return d
	case textfile.List:
		l := m.newList(nil)
		for _, element := range v.Elements() {
			l.items = m.push(l.items, m.fromJSON(element))
		}
		return l
	case textfile.String:
		return str(v.Text())
	case textfile.Bool:
		return boolean(v.Raw == "true")
	case textfile.Number:
		r, err := rat.Parse(v.Raw)
		if err != nil {
			fail("%v", v.Errorf("%v", err))
		}
		return m.newNumber(r, strings.ContainsAny(v.Raw, ".eE"))
	default:
		return none
	}
}

func sysModule() library {
	return library{"argv": &tuple{[]value{str("gen_params.py"), inputPath, outputPath}}, "maxsize": integer(1<<63 - 1)}
}

// argumentParser hands the two paths to the first two arguments that it is told of.
type argumentParser struct{ arguments library }

func (*argumentParser) typeName() string { return "ArgumentParser" }

func argparseModule() library {
	return define(map[string]native{
		"ArgumentParser(*, prog?, description?)": func(m *Machine, _ []value) value {
			m.reserve(512)
			return &argumentParser{library{}}
		},
	})
}

func parserMethods() library {
	return define(map[string]native{
		"add_argument(self, name, *, help?, metavar?, type?)": func(m *Machine, a []value) value {
			arguments, name := a[0].(*argumentParser).arguments, m.needString(a[1])
			if strings.HasPrefix(name, "-") || len(arguments) == 2 {
				refuse("an argument other than the input path and the output path")
			}
			paths := [...]value{inputPath, outputPath}
			arguments[name] = paths[len(arguments)]
			return none
		},
		"parse_args(self)": func(_ *Machine, a []value) value {
			return &module{"args", a[0].(*argumentParser).arguments}
		},
	})
}
