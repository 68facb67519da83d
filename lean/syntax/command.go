package syntax

// command is the code of one top-level command.
type command struct {
	tokens  []Token
	keyword int // the index of the token that says which command it is
}

// splitCommands cuts code at the keywords that only a command can start with.
func splitCommands(code []Token) []command {
	var commands []command
	start, keyword, depth := 0, -1, 0
	for i, token := range code {
		// A bracket left open in unfinished text must not hide the rest of the file.
		if (depth == 0 || token.Start.Column == 0) && startsCommand(code, i, start, keyword) {
			from := prefixStart(code, i, keyword+1)
			if keyword >= 0 {
				commands = append(commands, command{code[start:from:from], keyword - start})
			}
			start, keyword, depth = from, i, 0
		}
		depth = max(0, depth+token.Nesting())
	}
	if keyword >= 0 {
		commands = append(commands, command{code[start:], keyword - start})
	}
	return commands
}

// startsCommand reports whether code[i] ends the command that runs from start.
func startsCommand(code []Token, i, start, keyword int) bool {
	token := code[i]
	if token.Kind != Word && !token.Is("#") {
		return false
	}
	if i > 0 && (code[i-1].Is("class") || code[i-1].Is("deriving")) {
		return false
	}
	switch token.Text {
	case "import", "namespace", "section", "mutual", "end", "variable", "universe", "include", "omit",
		"attribute", "export", "alias", "notation", "notation3", "infix", "infixl", "infixr", "prefix",
		"postfix", "syntax", "macro", "macro_rules", "elab", "elab_rules", "run_cmd", "initialize":
		return true
	case "open", "set_option", "#":
		// These also occur within a term or a proof, where they are indented.
		return keyword < 0 || !declares(code[keyword].Text) || token.Start.Column <= code[start].Start.Column
	}
	return declares(token.Text)
}

// prefixStart steps back from a keyword over its modifiers and attributes.
func prefixStart(code []Token, keyword, limit int) int {
	from := keyword
	for from > limit && isModifier(code[from-1].Text) {
		from--
	}
	if from == limit || !code[from-1].Is("]") {
		return from
	}
	depth := 0
	for i := from - 1; i > limit; i-- {
		if depth += code[i].Nesting(); depth == 0 {
			if code[i-1].Is("@") {
				return i - 1
			}
			break
		}
	}
	return from
}

func declares(word string) bool {
	switch word {
	case "def", "abbrev", "theorem", "lemma", "example", "instance", "structure", "class", "inductive",
		"axiom", "opaque", "irreducible_def":
		return true
	}
	return false
}

func isModifier(word string) bool {
	switch word {
	case "private", "protected", "public", "noncomputable", "unsafe", "partial", "nonrec", "meta", "local", "scoped":
		return true
	}
	return false
}
