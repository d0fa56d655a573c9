package typeset

import (
	"slices"
	"strings"
)

// A class decides the space round an atom, as in chapter 18 of The TeXbook.
type class int

const (
	ordinary class = iota
	operator       // such as sin or ∑
	binary
	relation
	opening
	closing
	punctuation
)

func table(pairs string) map[string]string {
	m := map[string]string{}
	for pair := range slices.Chunk(strings.Fields(pairs), 2) {
		m[pair[0]] = pair[1]
	}
	return m
}

var symbols = table(`alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ lambda λ
	mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ omega ω
	Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω
	ell ℓ hbar ℏ infty ∞ partial ∂ nabla ∇ Re ℜ Im ℑ emptyset ∅ forall ∀ exists ∃ angle ∠ top ⊤ prime ′ degree ° AA Å dagger †
	ldots … dots … cdots ⋯ sum ∑ prod ∏ int ∫ iint ∬ oint ∮ triangle △ square □
	pm ± mp ∓ times × div ÷ cdot ⋅ ast ∗ star ⋆ circ ∘ bullet ∙ otimes ⊗ oplus ⊕ odot ⊙ wedge ∧ vee ∨ cap ∩ cup ∪ setminus ∖
	le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ ll ≪ gg ≫ lesssim ≲ gtrsim ≳ approx ≈ sim ∼ simeq ≃ cong ≅ equiv ≡ propto ∝ lt < gt >
	in ∈ notin ∉ subset ⊂ subseteq ⊆ perp ⊥ parallel ∥ mid ∣ to → rightarrow → leftarrow ← gets ← leftrightarrow ↔
	Rightarrow ⇒ Leftarrow ⇐ Leftrightarrow ⇔ mapsto ↦ uparrow ↑ downarrow ↓
	langle ⟨ rangle ⟩ lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉ vert | lvert | rvert | Vert ‖ lVert ‖ rVert ‖ | ‖ backslash \
	{ { } } % % $ $ & & # # _ _`)

var functions = strings.Fields(`sin cos tan cot sec csc arcsin arccos arctan sinh cosh tanh coth exp log ln lg min max inf sup lim
	det dim arg deg ker gcd Pr`)

// spaces are in eighteenths of an em.
var spaces = map[string]float64{",": 3, ":": 4, ";": 5, "!": -3, " ": 5, "enspace": 9, "quad": 18, "qquad": 36}

var accents = table(`hat ˆ widehat ˆ tilde ˜ widetilde ˜ dot ˙ ddot ¨ check ˇ breve ˘ acute ´ vec →`)

// ignored are about sizes, which a label has no room for.
var ignored = strings.Fields("left right big Big bigg Bigg bigl bigr Bigl Bigr displaystyle textstyle limits nolimits")

// A variant is a kind of letter.
type variant int

const (
	italic variant = iota
	upright
	bold
	boldItalic
	doubleStruck
)

var variants = map[string]variant{
	"mathrm": upright, "mathsf": upright, "mathtt": upright, "mathregular": upright, "mathdefault": upright, "operatorname": upright,
	"mathit": italic, "mathcal": italic, "mathscr": italic, "mathbf": bold, "boldsymbol": boldItalic, "bm": boldItalic, "mathbb": doubleStruck,
}

var switches = map[string]variant{"rm": upright, "it": italic, "cal": italic, "bf": bold}

var textVariants = map[string]variant{"text": upright, "textrm": upright, "mbox": upright, "textit": italic, "textbf": bold}

var doubleStruckLetters = pairs("CHNPQRZ", "ℂℍℕℙℚℝℤ")

func classOf(r rune) class {
	for c, members := range []string{
		operator: "∑∏∫∬∮", binary: "+−±∓×÷⋅∗⋆∘∙⊗⊕⊙∧∨∩∪∖", relation: "=<>:≤≥≠≪≫≲≳≈∼≃≅≡∝∈∉⊂⊆⊥∥∣→←↔⇒⇐⇔↦↑↓",
		opening: "([{⟨⌊⌈", closing: ")]}⟩⌋⌉", punctuation: ",;",
	} {
		if strings.ContainsRune(members, r) {
			return class(c)
		}
	}
	return ordinary
}

// between returns the space between two atoms, in eighteenths of an em.
func between(left, right class, inScript bool) float64 {
	switch {
	case left == operator && right <= operator || right == operator && (left == ordinary || left == closing):
		return 3
	case inScript || left == relation && right == relation:
		return 0
	case left == relation || right == relation:
		return 5
	case left == binary || right == binary:
		return 4
	case left == punctuation:
		return 3
	}
	return 0
}
