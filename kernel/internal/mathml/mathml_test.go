package mathml

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"
)

// outline writes MathML briefly: leaves as their text, and other elements as name(children).
func outline(markup string) string {
	for _, step := range [][2]string{
		{`</?(math|mrow|mspace|mi|mo|mn|mtext)\b[^>]*>`, " "},
		{`<m(\w+)[^>]*>`, " $1("}, {`</\w+>`, ") "}, {` +`, " "}, {`\( `, "("}, {` \)`, ")"},
	} {
		markup = regexp.MustCompile(step[0]).ReplaceAllString(markup, step[1])
	}
	return strings.TrimSpace(markup)
}

var samples = map[string]string{
	`x_i^2 - 3.14`:            "subsup(x i 2) − 3.14",
	`x^23`:                    "sup(x 2) 3",
	`\frac12 \frac{a}{\beta}`: "frac(1 2) frac(a β)",
	`{a \over b}`:             "frac(a b)",
	`\sum_{p} w\,m_p`:         "under(∑ p) w sub(m p)",
	`\int_0^\infty f'`:        "subsup(∫ 0 ∞) sup(f ′)",
	`\sqrt[3]{x} \sqrt y`:     "root(x 3) sqrt(y)",
	`\mathbf{v}_p \bm\omega \mathbb R \mathcal O`:     "sub(𝐯 p) 𝝎 ℝ 𝒪",
	`\hat u \le \left\| x \right\|`:                   "over(u ˆ) ≤ ‖ x ‖",
	`a < b \text{<i>}`:                                "a &lt; b &lt;i&gt;",
	`\begin{bmatrix} a & b \\ c & d \\ \end{bmatrix}`: "[ table(tr(td(a) td(b)) tr(td(c) td(d))) ]",
	"\\sin^2 x % comment\n+ 1":                        "sup(sin 2) x + 1",
}

func TestStructure(t *testing.T) {
	for tex, want := range samples {
		if got, err := Convert(tex, true); outline(got) != want {
			t.Errorf("%s: got %s, %v; want %s", tex, outline(got), err, want)
		}
	}
}

func TestWhatIsNotKnownIsRefused(t *testing.T) {
	for _, tex := range []string{
		`\unknown x`, `{x`, `x}`, `x^`, `x^2^3`, `\frac{1}`, `\left( x`, `x \right)`, `\`,
		`\begin{cases} x \end{matrix}`, `\text{a $b$}`, strings.Repeat("{", 1e5), strings.Repeat(`a\over `, 1e5),
	} {
		if got, err := Convert(tex, false); err == nil {
			t.Errorf("%.40s: got %s", tex, got)
		}
	}
}

func FuzzConvert(f *testing.F) {
	for tex := range samples {
		f.Add(tex)
	}
	f.Fuzz(func(t *testing.T, tex string) {
		tex = regexp.MustCompile(`[^ -~\n]`).ReplaceAllString(tex, "λ") // XML has no control characters
		markup, _ := Convert(tex, true)
		for d := xml.NewDecoder(strings.NewReader(markup)); ; {
			token, err := d.Token()
			if errors.Is(err, io.EOF) {
				return
			}
			if start, ok := token.(xml.StartElement); err != nil || ok && start.Name.Local[0] != 'm' {
				t.Fatalf("%q gives %s: %v", tex, markup, err)
			}
		}
	})
}
