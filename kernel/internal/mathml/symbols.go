package mathml

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// pairs reads a list in which each token is followed by what it stands for.
func pairs(list string) map[string]string {
	m := map[string]string{}
	for words := strings.Fields(list); len(words) > 0; words = words[2:] {
		m[words[0]] = words[1]
	}
	return m
}

var letters = pairs(`\alpha α \beta β \gamma γ \delta δ \epsilon ϵ \varepsilon ε \zeta ζ \eta η \theta θ \vartheta ϑ
	\iota ι \kappa κ \lambda λ \mu μ \nu ν \xi ξ \pi π \varpi ϖ \rho ρ \varrho ϱ \sigma σ \varsigma ς \tau τ
	\upsilon υ \phi ϕ \varphi φ \chi χ \psi ψ \omega ω \Gamma Γ \Delta Δ \Theta Θ \Lambda Λ \Xi Ξ \Pi Π \Sigma Σ
	\Upsilon Υ \Phi Φ \Psi Ψ \Omega Ω \ell ℓ \imath ı \jmath ȷ \partial ∂`)

var ordinary = pairs(`\infty ∞ \nabla ∇ \hbar ℏ \Re ℜ \Im ℑ \emptyset ∅ \varnothing ∅ \forall ∀ \exists ∃ \neg ¬
	\top ⊤ \bot ⊥ \intercal ⊺ \dagger † \prime ′ \angle ∠ \triangle △ \square □ \checkmark ✓ \degree °
	\dots … \ldots … \cdots ⋯ \vdots ⋮ \ddots ⋱ \% % \$ $ \# # \& & \_ _ . . ! ! \backslash \`)

var operators = pairs(`+ + - − * ∗ = = < < > > , , ; ; : : \colon : \pm ± \mp ∓ \times × \cdot ⋅ \div ÷ \ast ∗ \star ⋆
	\circ ∘ \bullet ∙ \otimes ⊗ \oplus ⊕ \odot ⊙ \wedge ∧ \land ∧ \vee ∨ \lor ∨ \cap ∩ \cup ∪ \setminus ∖
	\le ≤ \leq ≤ \ge ≥ \geq ≥ \lt < \gt > \ne ≠ \neq ≠ \ll ≪ \gg ≫ \lesssim ≲ \gtrsim ≳ \approx ≈ \sim ∼ \simeq ≃
	\cong ≅ \equiv ≡ \propto ∝ \coloneqq ≔ \triangleq ≜ \in ∈ \notin ∉ \ni ∋ \subset ⊂ \subseteq ⊆ \supset ⊃
	\supseteq ⊇ \perp ⟂ \parallel ∥ \mid ∣ \prec ≺ \succ ≻ \preceq ⪯ \succeq ⪰ \to → \rightarrow → \gets ←
	\leftarrow ← \leftrightarrow ↔ \Rightarrow ⇒ \Leftarrow ⇐ \Leftrightarrow ⇔ \implies ⟹ \iff ⟺ \mapsto ↦
	\longrightarrow ⟶ \longleftarrow ⟵ \Longrightarrow ⟹ \uparrow ↑ \downarrow ↓ \bmod mod \mod mod`)

var delimiters = pairs(`( ( ) ) [ [ ] ] \{ { \} } \lbrace { \rbrace } | | \vert | \lvert | \rvert | \| ‖ \Vert ‖
	\lVert ‖ \rVert ‖ \langle ⟨ \rangle ⟩ \lfloor ⌊ \rfloor ⌋ \lceil ⌈ \rceil ⌉ / /`)

var large = pairs(`\sum ∑ \prod ∏ \bigcup ⋃ \bigcap ⋂ \bigoplus ⨁ \bigotimes ⨂ \int ∫ \iint ∬ \iiint ∭ \oint ∮`)

// Characters returns the commands that stand for one character outside ASCII, with those characters.
func Characters() map[string]string {
	all := map[string]string{}
	for _, group := range []map[string]string{letters, ordinary, operators, delimiters, large} {
		for command, text := range group {
			if command[0] == '\\' && text[0] >= utf8.RuneSelf {
				all[command] = text
			}
		}
	}
	return all
}

// How the name of a function takes its scripts.
const (
	beside = iota + 1
	withLimits
)

var functions = func() map[string]int {
	m := map[string]int{}
	for name := range strings.FieldsSeq("sin cos tan cot sec csc arcsin arccos arctan sinh cosh tanh coth exp log ln lg arg deg dim ker") {
		m[`\`+name] = beside
	}
	for name := range strings.FieldsSeq("lim liminf limsup max min sup inf det gcd") {
		m[`\`+name] = withLimits
	}
	return m
}()

// spaces and sizes are in em.
var (
	spaces = map[string]float64{`\,`: 0.1667, `\:`: 0.2222, `\;`: 0.2778, `\!`: -0.1667, `\ `: 0.3333, "\\\n": 0.3333, "~": 0.3333, `\quad`: 1, `\qquad`: 2}
	sizes  = map[string]float64{`\big`: 1.2, `\Big`: 1.8, `\bigg`: 2.4, `\Bigg`: 3}
)

var accents = map[string]struct {
	mark        string
	wide, under bool
}{
	`\hat`: {mark: "ˆ"}, `\tilde`: {mark: "˜"}, `\bar`: {mark: "¯"}, `\dot`: {mark: "˙"}, `\ddot`: {mark: "¨"},
	`\vec`: {mark: "→"}, `\check`: {mark: "ˇ"}, `\breve`: {mark: "˘"},
	`\widehat`: {"ˆ", true, false}, `\widetilde`: {"˜", true, false}, `\overrightarrow`: {"→", true, false},
	`\overbrace`: {"⏞", true, false}, `\underbrace`: {"⏟", true, true},
}

var fonts = pairs(`\mathrm \mathrm \mathit \mathit \mathbf \mathbf \boldsymbol \bm \bm \bm \mathbb \mathbb
	\mathcal \mathcal \mathscr \mathcal \mathsf \mathsf \mathtt \mathtt`)

// alphabets gives where each font's A, 0 and capital alpha are among Unicode's mathematical
// alphanumeric symbols, or 0 if it has none.
var alphabets = map[string]struct{ latin, digits, greek rune }{
	`\mathbf`:  {0x1D400, 0x1D7CE, 0x1D6A8},
	`\bm`:      {0x1D468, 0x1D7CE, 0x1D71C},
	`\mathcal`: {0x1D49C, 0, 0},
	`\mathbb`:  {0x1D538, 0x1D7D8, 0},
	`\mathsf`:  {0x1D5A0, 0x1D7E2, 0},
	`\mathtt`:  {0x1D670, 0x1D7F6, 0},
}

// olderLetters were in Unicode before that block, which has holes for them.
var olderLetters = pairs(`\mathcalB ℬ \mathcalE ℰ \mathcalF ℱ \mathcalH ℋ \mathcalI ℐ \mathcalL ℒ \mathcalM ℳ \mathcalR ℛ
	\mathcale ℯ \mathcalg ℊ \mathcalo ℴ \mathbbC ℂ \mathbbH ℍ \mathbbN ℕ \mathbbP ℙ \mathbbQ ℚ \mathbbR ℝ \mathbbZ ℤ`)

// greekOrder is the order of each Greek alphabet in the block.
var greekOrder = []rune("ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ")

// restyle returns text in a font, since MathML Core has no attribute for that.
func restyle(text, font string) string {
	if older := olderLetters[font+text]; older != "" {
		return older
	}
	a := alphabets[font]
	return strings.Map(func(r rune) rune {
		switch {
		case 'A' <= r && r <= 'Z' && a.latin != 0:
			return a.latin + r - 'A'
		case 'a' <= r && r <= 'z' && a.latin != 0:
			return a.latin + 26 + r - 'a'
		case isDigit(r) && a.digits != 0:
			return a.digits + r - '0'
		}
		if i := slices.Index(greekOrder, r); i >= 0 && a.greek != 0 {
			return a.greek + rune(i)
		}
		return r
	}, text)
}
