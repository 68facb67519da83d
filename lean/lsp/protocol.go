package lsp

import "encoding/json"

// position counts lines from 0, and columns from 0 in UTF-16 units.
type position struct {
	Line      int `json:"line"`
	Character int `json:"character"`
}

type span struct{ Start, End position }

type initializeParams struct {
	ProcessID    *int     `json:"processId"` // null: the server is in another process space
	RootURI      string   `json:"rootUri"`
	Capabilities struct{} `json:"capabilities"`
}

type cancelParams struct {
	ID uint64 `json:"id"`
}

type documentID struct {
	URI     string `json:"uri"`
	Version int    `json:"version"`
}

type documentItem struct {
	documentID
	LanguageID string `json:"languageId"`
	Text       string `json:"text"`
}

type openParams struct {
	TextDocument        documentItem `json:"textDocument"`
	DependencyBuildMode string       `json:"dependencyBuildMode"`
}

type changeParams struct {
	TextDocument   documentID `json:"textDocument"`
	ContentChanges []change   `json:"contentChanges"`
}

type change struct {
	Text string `json:"text"`
}

type closeParams struct {
	TextDocument documentID `json:"textDocument"`
}

type positionParams struct {
	TextDocument documentID `json:"textDocument"`
	Position     position   `json:"position"`
}

type publishParams struct {
	Version     int
	Diagnostics []diagnostic
}

type diagnostic struct {
	Range     span
	FullRange *span // Range stops at the second line
	Severity  int
	Code      json.RawMessage // a name, though the protocol allows a number
	Message   string
	IsSilent  bool
}

type progressParams struct {
	TextDocument documentID
	Processing   []processing
}

type processing struct {
	Range span
	Kind  int
}

const kindFatal = 2
