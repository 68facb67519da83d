package code

import (
	"strings"
	"sync"

	"github.com/alecthomas/chroma/v2"
)

// Chroma's bundle of lexers would add 19 ms to every start, so these two are
// defined here.
var (
	pythonLexer = lexer("Python",
		chroma.Rule{Pattern: `#[^\n]*`, Type: chroma.Comment},
		chroma.Rule{Pattern: `"""[\s\S]*?"""|"(\\.|[^"\\\n])*"|'(\\.|[^'\\\n])*'`, Type: chroma.LiteralString},
		chroma.Rule{Pattern: `(and|as|assert|break|continue|def|elif|else|for|from|if|import|in|is|lambda|not|or|pass|return|while|with|True|False|None)\b`, Type: chroma.Keyword},
		chroma.Rule{Pattern: `\d+\.?\d*([eE][-+]?\d+)?`, Type: chroma.LiteralNumber},
		chroma.Rule{Pattern: `\w+(?=\()`, Type: chroma.NameFunction},
	)
	latexLexer = lexer("LaTeX",
		chroma.Rule{Pattern: `\\([a-zA-Z]+|.)`, Type: chroma.Keyword},
		chroma.Rule{Pattern: `\d+\.?\d*`, Type: chroma.LiteralNumber},
		chroma.Rule{Pattern: `[{}&]`, Type: chroma.Comment},
	)
)

func lexer(name string, rules ...chroma.Rule) func() chroma.Lexer {
	return sync.OnceValue(func() chroma.Lexer {
		rules = append(rules, chroma.Rule{Pattern: `\w+|[\s\S]`, Type: chroma.Text})
		return chroma.MustNewLexer(&chroma.Config{Name: name}, func() chroma.Rules { return chroma.Rules{"root": rules} })
	})
}

// Python highlights a snippet or a script.
func Python(source string) *Document { return highlight(pythonLexer(), source) }

// LaTeX highlights LaTeX source.
func LaTeX(source string) *Document { return highlight(latexLexer(), source) }

// longestHighlighted is the size in bytes above which colour is not worth the wait.
const longestHighlighted = 32 << 10

func highlight(lexer chroma.Lexer, source string) *Document {
	source = strings.ToValidUTF8(source, "\uFFFD")
	if len(source) > longestHighlighted {
		return newDocument(source, nil)
	}
	tokens, _ := chroma.Tokenise(lexer, &chroma.TokeniseOptions{State: "root"}, source) // with no tokens it is plain
	var spans []span
	at := 0
	for _, token := range tokens {
		if token.Type != chroma.Text {
			spans = append(spans, span{at, at + len(token.Value), token.Type})
		}
		at += len(token.Value)
	}
	return newDocument(source, spans)
}
