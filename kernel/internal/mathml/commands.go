package mathml

import (
	"fmt"
	"regexp"
	"strings"
)

// command reads the arguments of a command that takes some.
func (p *parser) command(name string) atom {
	if font, ok := fonts[name]; ok {
		defer func(outer string) { p.font = outer }(p.font)
		p.font = font
		return atom{xml: p.argument()}
	}
	if a, ok := accents[name]; ok {
		mark := leaf("mo", fmt.Sprintf(`stretchy="%t"`, a.wide), a.mark)
		tag, attribute := "mover", `accent="true"`
		if a.under {
			tag, attribute = "munder", `accentunder="true"`
		}
		xml := element(tag, attribute, p.argument(), mark)
		return atom{xml: xml, limits: strings.HasSuffix(name, "brace")}
	}
	if size, ok := sizes[strings.TrimRight(name, "lrm")]; ok {
		return atom{xml: p.fence(fmt.Sprintf(`minsize="%gem" maxsize="%[1]gem"`, size))}
	}
	switch name {
	case `\operatorname`:
		limits := p.accept("*")
		return atom{xml: leaf("mi", `mathvariant="normal"`, p.text()), limits: limits && p.block, after: space(0.1667)}
	case `\label`:
		p.raw()
		return atom{xml: "<mrow></mrow>"}
	case `\nonumber`, `\notag`:
		return atom{xml: "<mrow></mrow>"}
	}
	return atom{xml: p.construct(name)}
}

func (p *parser) construct(name string) string {
	switch name {
	case `\frac`:
		return element("mfrac", "", p.argument(), p.argument())
	case `\dfrac`, `\tfrac`:
		return element("mstyle", fmt.Sprintf(`displaystyle="%t"`, name == `\dfrac`), p.construct(`\frac`))
	case `\binom`:
		return fenced("(", element("mfrac", `linethickness="0"`, p.argument(), p.argument()), ")")
	case `\sqrt`:
		if !p.accept("[") {
			return element("msqrt", "", p.argument())
		}
		index := p.row("]")
		p.expect("]")
		return element("mroot", "", p.argument(), index)
	case `\overset`, `\stackrel`:
		above := p.argument()
		return element("mover", "", p.argument(), above)
	case `\underset`:
		below := p.argument()
		return element("munder", "", p.argument(), below)
	case `\overline`:
		return element("mrow", `style="border-top:0.06em solid;padding-top:0.12em"`, p.argument())
	case `\underline`:
		return element("mrow", `style="border-bottom:0.06em solid;padding-bottom:0.12em"`, p.argument())
	case `\boxed`:
		return element("mrow", `style="border:0.06em solid;padding:0.25em"`, p.argument())
	case `\phantom`:
		return element("mphantom", "", p.argument())
	case `\text`, `\textrm`, `\mbox`:
		return leaf("mtext", "", p.text())
	case `\textbf`:
		return leaf("mtext", `style="font-weight:bold"`, p.text())
	case `\textit`:
		return leaf("mtext", `style="font-style:italic"`, p.text())
	case `\texttt`:
		return leaf("mtext", `style="font-family:monospace"`, p.text())
	case `\tag`:
		return element("mrow", "", space(2), leaf("mtext", "", "("+p.text()+")"))
	case `\not`:
		if negated := operators[p.next()]; negated != "" {
			return leaf("mo", "", negated+"\u0338")
		}
	case `\left`:
		open, body := p.fence(""), p.row("")
		p.expect(`\right`)
		return element("mrow", "", open, body, p.fence(""))
	case `\middle`:
		return p.fence("")
	case `\begin`:
		return p.environment(p.raw())
	}
	p.fail("cannot draw " + name)
	return ""
}

var textEscapes = strings.NewReplacer(`\%`, "%", `\&`, "&", `\_`, "_", `\#`, "#", `\,`, "\u2009", `\ `, "\u00a0", " ", "\u00a0", "~", "\u00a0")

// text reads a group of ordinary words.
func (p *parser) text() string {
	text := textEscapes.Replace(p.raw())
	if strings.ContainsAny(text, `\$`) {
		p.fail("cannot draw commands inside text")
	}
	return text
}

// fence reads a delimiter that stretches.
func (p *parser) fence(attributes string) string {
	t := p.next()
	switch t {
	case ".":
		return "<mrow></mrow>"
	case "<":
		t = `\langle`
	case ">":
		t = `\rangle`
	}
	if delimiters[t] == "" {
		p.fail(t + " is not a delimiter")
	}
	return leaf("mo", strings.TrimSpace(`stretchy="true" symmetric="true" lspace="0" rspace="0" `+attributes), delimiters[t])
}

func fenced(open, body, closing string) string {
	return element("mrow", "", leaf("mo", "", open), body, leaf("mo", "", closing))
}

// layout is how an environment sets its table.
type layout struct {
	open, close string
	columns     string // l, c or r for each, and repeated as needed
	display     bool
}

var layouts = map[string]layout{
	"matrix": {columns: "c"}, "smallmatrix": {columns: "c"}, "array": {},
	"pmatrix": {"(", ")", "c", false}, "bmatrix": {"[", "]", "c", false}, "Bmatrix": {"{", "}", "c", false},
	"vmatrix": {"|", "|", "c", false}, "Vmatrix": {"‖", "‖", "c", false}, "cases": {"{", "", "l", false},
	"align": {"", "", "rl", true}, "aligned": {"", "", "rl", true}, "split": {"", "", "rl", true},
	"gather": {"", "", "c", true}, "gathered": {"", "", "c", true}, "multline": {"", "", "c", true},
	"equation": {"", "", "c", true}, "eqnarray": {"", "", "rcl", true},
}

func (p *parser) environment(name string) string {
	l, ok := layouts[strings.TrimSuffix(name, "*")]
	if name == "array" {
		l.columns = strings.NewReplacer("|", "", " ", "").Replace(p.raw())
	}
	if !ok || l.columns == "" || strings.Trim(l.columns, "lcr") != "" {
		p.fail("cannot draw the environment " + name)
		return ""
	}
	table := l.table(p.rows())
	if p.expect(`\end`); p.raw() != name {
		p.fail(`missing \end{` + name + "}")
	}
	if l.open == "" {
		return table
	}
	return fenced(l.open, table, l.close)
}

// lines reads a whole formula, which may have several lines.
func (p *parser) lines() string {
	rows := p.rows()
	if len(rows) == 1 && len(rows[0]) == 1 {
		return rows[0][0]
	}
	return layouts["gather"].table(rows)
}

func (p *parser) rows() (rows [][]string) {
	for {
		row := []string{p.row("")}
		for p.accept("&") {
			row = append(row, p.row(""))
		}
		rows = append(rows, row)
		if !p.accept(`\\`) {
			return rows
		}
		p.rest = p.rest[len(extraSkip.FindString(p.rest)):]
		if t := p.peek(); t == `\end` || t == "" {
			return rows
		}
	}
}

var extraSkip = regexp.MustCompile(`^\[[\d.]+(pt|em|ex|mm)\]`)

func (l layout) table(rows [][]string) string {
	var b strings.Builder
	for _, row := range rows {
		b.WriteString("<mtr>")
		for j, cell := range row {
			side := map[byte]string{'l': "left", 'r': "right"}[l.columns[j%len(l.columns)]]
			style := ""
			if side != "" {
				style = fmt.Sprintf("text-align:%s;text-align:-webkit-%[1]s;", side)
			}
			if l.columns == "rl" {
				// The two halves of an equation meet, and a relation that starts the second keeps its spaces.
				style += "padding-" + side + ":0"
				cell = strings.Replace(cell, "<mrow>", "<mrow><mi></mi>", 1)
			}
			b.WriteString(element("mtd", `style="`+style+`"`, cell))
		}
		b.WriteString("</mtr>")
	}
	return element("mtable", fmt.Sprintf(`displaystyle="%t"`, l.display), b.String())
}
