package kit

import (
	"flare/themes"
	"flare/verify/audit"
)

// AgreementSign gives the state of some Lean against its model as one cell, with
// its ink. Agreement is no certificate, and so gets no ✓.
func AgreementSign(theme *themes.Theme, state audit.State) (string, themes.Ink) {
	switch state {
	case audit.Agrees:
		return "=", theme.Good
	case audit.Differs:
		return "≠", theme.Bad
	default:
		return "○", theme.Warning
	}
}

// AgreementMark is the sign in its ink.
func AgreementMark(theme *themes.Theme, state audit.State) string {
	sign, ink := AgreementSign(theme, state)
	return ink.Render(sign)
}

// AgreementBadge is the sign and the state's word.
func AgreementBadge(theme *themes.Theme, state audit.State) string {
	sign, ink := AgreementSign(theme, state)
	return ink.Render(sign + " " + state.Words())
}
