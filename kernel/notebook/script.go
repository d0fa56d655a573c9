package notebook

import (
	"encoding/json"
	"go/scanner"
	"go/token"
	"regexp"
	"strings"
)

var (
	marker     = regexp.MustCompile(`^// ?%%(\s.*)?$`)
	markerTags = regexp.MustCompile(`\btags\s*=\s*(\[[^\]]*\])`)
	prose      = regexp.MustCompile(`\[(markdown|md)\]`)
)

// ParseScript reads Go source as cells. As in Jupytext's percent format, a line "// %%" starts a cell,
// and may go on with [markdown] or tags=["parameters"]. A whole package main is always one cell.
func ParseScript(text string) *Notebook {
	if strings.HasPrefix(text, "#!") {
		text = text[strings.IndexByte(text+"\n", '\n'):]
	}
	nb := &Notebook{Metadata: Metadata{}}
	markers := markerLines(text)
	heading, start, n := "", 1, 0
	var body strings.Builder
	for line := range strings.Lines(text) {
		if n++; !markers[n] {
			body.WriteString(line)
			continue
		}
		nb.addScriptCell(heading, body.String(), start)
		heading, start = line, n+1
		body.Reset()
	}
	nb.addScriptCell(heading, body.String(), start)
	return nb
}

// markerLines finds the markers that are comments, and not part of a raw string or a longer comment.
func markerLines(text string) map[int]bool {
	file := token.NewFileSet().AddFile("", -1, len(text))
	var s scanner.Scanner
	s.Init(file, []byte(text), nil, scanner.ScanComments)
	lines := map[int]bool{}
	for {
		pos, tok, literal := s.Scan()
		switch at := file.PositionFor(pos, false); {
		case at.Column == 1 && tok == token.PACKAGE:
			return nil
		case at.Column == 1 && tok == token.COMMENT && marker.MatchString(literal):
			lines[at.Line] = true
		case tok == token.EOF:
			return lines
		}
	}
}

func (nb *Notebook) addScriptCell(heading, body string, line int) {
	source := strings.TrimLeft(body, "\n")
	line += len(body) - len(source)
	if source = strings.TrimRight(source, " \t\n"); source == "" {
		return
	}
	var tags []string
	if m := markerTags.FindStringSubmatch(heading); m != nil {
		_ = json.Unmarshal([]byte(strings.ReplaceAll(m[1], "'", `"`)), &tags) // what is not a list is a title
	}
	kind := Code
	// Code under a Markdown marker must not vanish, so the cell is prose only if all of it is comment.
	if text, ok := uncomment(source); ok && prose.MatchString(heading) {
		kind, source = Markdown, text
	}
	c := NewCell(kind, source, tags...)
	c.Line = line
	nb.Cells = append(nb.Cells, c)
}

func uncomment(source string) (string, bool) {
	var text strings.Builder
	for line := range strings.Lines(source) {
		rest, ok := strings.CutPrefix(line, "//")
		if !ok && strings.TrimSpace(line) != "" {
			return "", false
		}
		text.WriteString(strings.TrimPrefix(rest, " "))
	}
	return text.String(), true
}
