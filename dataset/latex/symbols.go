package latex

import (
	"strings"
	"sync"
)

const (
	scriptCapitals  = "𝒜ℬ𝒞𝒟ℰℱ𝒢ℋℐ𝒥𝒦ℒℳ𝒩𝒪𝒫𝒬ℛ𝒮𝒯𝒰𝒱𝒲𝒳𝒴𝒵"
	doubleCapitals  = "𝔸𝔹ℂ𝔻𝔼𝔽𝔾ℍ𝕀𝕁𝕂𝕃𝕄ℕ𝕆ℙℚℝ𝕊𝕋𝕌𝕍𝕎𝕏𝕐ℤ"
	frakturCapitals = "𝔄𝔅ℭ𝔇𝔈𝔉𝔊ℌℑ𝔍𝔎𝔏𝔐𝔑𝔒𝔓𝔔ℜ𝔖𝔗𝔘𝔙𝔚𝔛𝔜ℨ"
)

// symbolTable lists, for each class, tokens each followed by its text.
var symbolTable = [...]string{
	ordinary: `\alpha α \beta β \gamma γ \delta δ \epsilon ε \varepsilon ε \zeta ζ \eta η \theta θ \vartheta ϑ
		\iota ι \kappa κ \lambda λ \mu μ \nu ν \xi ξ \pi π \varpi ϖ \rho ρ \varrho ϱ \sigma σ \varsigma ς
		\tau τ \upsilon υ \phi φ \varphi φ \chi χ \psi ψ \omega ω
		\Gamma Γ \Delta Δ \Theta Θ \Lambda Λ \Xi Ξ \Pi Π \Sigma Σ \Upsilon Υ \Phi Φ \Psi Ψ \Omega Ω
		\ell ℓ \imath ı \jmath ȷ \infty ∞ \emptyset ∅ \varnothing ∅ \partial ∂ \nabla ∇ \aleph ℵ
		\dots … \ldots … \dotsc … \dotso … \cdots ⋯ \dotsb ⋯ \vdots ⋮ \ddots ⋱
		\top ⊤ \intercal ⊤ \bot ⊥ \prime ′ \dagger † \square □ \Box □ \checkmark ✓ \angle ∠ \degree °
		\R ℝ \Z ℤ \N ℕ \Q ℚ \Re ℜ \euro € \pounds £
		\vert | \| ‖ \Vert ‖ \_ _ \% % \$ $ \# # \& &`,
	function: `\min min \max max \inf inf \sup sup \lim lim \liminf liminf \limsup limsup \arg arg
		\argmin argmin \argmax argmax \log log \ln ln \lg lg \exp exp \sin sin \cos cos \tan tan
		\det det \dim dim \deg deg \gcd gcd \ker ker \Pr Pr`,
	large: `\sum ∑ ∑ ∑ \prod ∏ \coprod ∐ \int ∫ \bigcup ⋃ \bigcap ⋂ \bigsqcup ⨆ \biguplus ⨄ \bigvee ⋁ \bigwedge ⋀
		\bigoplus ⨁ \bigotimes ⨂`,
	prefix: `\forall ∀ ∀ ∀ \exists ∃ \nexists ∄ \neg ¬ \lnot ¬`,
	binary: `+ + - − − − * ∗ \ast ∗ \star ∗ \times × × × \cdot · \div ÷ \pm ± \mp ∓ \circ ∘ \bullet • \cup ∪ \cap ∩
		\sqcup ⊔ \sqcap ⊓ \uplus ⊎ \setminus ∖ \smallsetminus ∖ \backslash ∖ \triangle △ \wedge ∧ \land ∧ \vee ∨ \lor ∨
		\oplus ⊕ \ominus ⊖ \otimes ⊗ \odot ⊙ \mod mod \bmod mod`,
	relation: `= = < < > > : : \lt < \gt > \le ≤ \leq ≤ \leqslant ≤ \leqq ≤ ≤ ≤ \ge ≥ \geq ≥ \geqslant ≥ \geqq ≥ ≥ ≥
		\ne ≠ \neq ≠ ≠ ≠ \nleq ≰ \ngeq ≱ \ll ≪ \gg ≫ \approx ≈ \sim ∼ \simeq ≃ \cong ≅ \equiv ≡ \propto ∝
		\coloneqq ≔ \coloneq ≔ \triangleq ≜ \doteq ≐ \in ∈ ∈ ∈ \notin ∉ \ni ∋ \subset ⊂ \subseteq ⊆ \subsetneq ⊊
		\nsubseteq ⊈ \supset ⊃ \supseteq ⊇ \supsetneq ⊋ \prec ≺ \preceq ⪯ \succ ≻ \succeq ⪰ \mid | \nmid ∤
		\parallel ∥ \perp ⊥ \models ⊨ \vdash ⊢ \to → \rightarrow → \longrightarrow → \gets ← \leftarrow ←
		\longleftarrow ← \leftrightarrow ↔ \longleftrightarrow ↔ \mapsto ↦ \leadsto ⇝ \uparrow ↑ \downarrow ↓
		\Rightarrow ⇒ \Longrightarrow ⇒ \implies ⇒ \Leftarrow ⇐ \Longleftarrow ⇐ \impliedby ⇐
		\Leftrightarrow ⇔ \Longleftrightarrow ⇔ \iff ⇔`,
	opening: `( ( [ [ \{ { \lbrace { \lbrack [ \langle ⟨ \lfloor ⌊ \lceil ⌈ \lvert | \lVert ‖ \llbracket ⟦`,
	closing: `) ) ] ] \} } \rbrace } \rbrack ] \rangle ⟩ \rfloor ⌋ \rceil ⌉ \rvert | \rVert ‖ \rrbracket ⟧`,
	comma:   `, , ; ; \colon :`,
}

var symbols = sync.OnceValue(func() map[string]atom {
	table := map[string]atom{}
	for kind, list := range symbolTable {
		fields := strings.Fields(list)
		for i := 0; i < len(fields); i += 2 {
			table[fields[i]] = atom{class: class(kind), text: fields[i+1]}
		}
	}
	for _, token := range []string{`\,`, `\;`, `\:`, `\>`, `\ `, "\\\n", "~", `\enspace`, `\thinspace`, `\space`} {
		table[token] = atom{class: space, text: " "}
	}
	for _, token := range []string{`\quad`, `\qquad`, `\hfill`} {
		table[token] = atom{class: space, text: Gap}
	}
	return table
})
