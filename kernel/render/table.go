package render

import (
	"html"
	"strings"

	"piclab/sim/table"
)

// tableHTML aligns columns as the text form does. The classes keep MathJax from reading the
// dollar signs in users' text.
func tableHTML(t table.Table) string {
	numeric := map[int]bool{}
	for _, row := range t.Rows {
		for j, c := range row {
			numeric[j] = numeric[j] || c.Numeric
		}
	}
	var b strings.Builder
	element := func(tag, style, text string) {
		b.WriteString("<" + tag + ` style="` + style + `">` + html.EscapeString(text) + "</" + tag + ">")
	}
	align := map[bool]string{false: "text-align:left", true: "text-align:right"}
	b.WriteString(`<div class="tex2jax_ignore mathjax_ignore"><table style="margin-left:0">` + "\n")
	if t.Title != "" {
		element("caption", "caption-side:top;text-align:left;font-weight:bold;color:inherit", t.Title)
	}
	if len(t.Columns) > 0 {
		b.WriteString("<thead><tr>")
		for j, name := range t.Columns {
			element("th", align[numeric[j]], name)
		}
		b.WriteString("</tr></thead>\n")
	}
	b.WriteString("<tbody>\n")
	for _, row := range t.Rows {
		b.WriteString("<tr>")
		for j, c := range row {
			element("td", align[numeric[j]], c.Text)
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString("</tbody></table>")
	for _, note := range t.Notes {
		element("p", "font-size:smaller;margin:0.2em 0", note)
	}
	b.WriteString("</div>")
	return b.String()
}
