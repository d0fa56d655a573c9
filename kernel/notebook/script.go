package notebook

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
)

// A script is Go source that is divided into cells as Jupytext divides it. In the percent format, a line "// %%" starts a cell.
// In the light format, which only a header can ask for, a blank line ends one unless it stands between "// +" and "// -".

var (
	percentMarker = regexp.MustCompile(`^// ?%%(\s.*)?$`)
	// jupytextMarker also matches indented markers and those of subcells, which in other scripts are comments.
	jupytextMarker = regexp.MustCompile(`^\s*//\s*%%+(\s.*)?$`)
	lightMarker    = regexp.MustCompile(`^// ?\+(\s.*)?$`)
	lightEnd       = regexp.MustCompile(`^// ?-\s*$`)
	packageClause  = regexp.MustCompile(`^package\s`)
)

// A chunk is the lines of one cell of a script.
type chunk struct {
	marked  bool
	options string // what follows the marker
	line    int    // of the first of lines, from 1
	lines   []string
}

// ParseScript reads Go source as cells, and restores the magics that Jupytext has made into comments. A whole package main is
// one cell. The notebook's Notes tell of comments that Jupytext would have read otherwise.
func ParseScript(text string) *Notebook {
	nb := &Notebook{Metadata: Metadata{}}
	lines := strings.Split(text, "\n")
	h := nb.readHeader(lines)
	chunks := h.divide(lines)
	nb.Undivided = !h.found && len(chunks) == 1
	for _, ch := range chunks {
		nb.addChunk(ch, h)
	}
	return nb
}

// divide cuts the lines after the header into chunks.
func (h header) divide(lines []string) []chunk {
	marker := percentMarker
	if h.light {
		marker = lightMarker
	} else if h.found {
		marker = jupytextMarker
	}
	chunks := []chunk{{line: h.lines + 1}}
	var lex lexer
	for i := h.lines; i < len(lines); i++ {
		line, last := lines[i], &chunks[len(chunks)-1]
		switch m := marker.FindStringSubmatch(line); {
		case m != nil && !lex.quoted():
			chunks, lex = append(chunks, chunk{marked: true, options: m[1], line: i + 2}), lexer{}
		case h.light && last.marked && !lex.quoted() && lightEnd.MatchString(line),
			h.light && !last.marked && (lex.atTop() || lex.text) && strings.TrimSpace(line) == "":
			chunks, lex = append(chunks, chunk{line: i + 2}), lexer{}
		case !h.found && lex.atTop() && packageClause.MatchString(line):
			return []chunk{{line: h.lines + 1, lines: lines[h.lines:]}}
		default:
			last.lines = append(last.lines, line)
			lex.feed(line, h.found || last.marked)
		}
	}
	return chunks
}

func isBlank(line string) bool { return strings.TrimSpace(line) == "" }

func (nb *Notebook) addChunk(ch chunk, h header) {
	for len(ch.lines) > 0 && ch.lines[0] == "" {
		ch.lines, ch.line = ch.lines[1:], ch.line+1
	}
	source := strings.TrimRight(strings.Join(ch.lines, "\n"), " \t\n")
	if source == "" && (!h.found || !ch.marked) {
		return
	}
	c := &Cell{Line: ch.line}
	var own ownOptions
	c.Type, c.Metadata, own = parseOptions(ch.options)
	lines := strings.Split(source, "\n")
	if h.light && !ch.marked && !slices.ContainsFunc(lines, commentedMagic.MatchString) {
		c.Type = Markdown
	}
	text, allComment := uncomment(lines)
	exact, isQuoted := unquote(text)
	switch {
	case own.Quoted && allComment && isQuoted:
		source = exact
	case c.Type != Code && allComment:
		source = strings.Join(text, "\n")
	default: // Code under a Markdown marker must not vanish.
		c.Type = Code
		if !nb.Undivided && !h.bareMagics {
			nb.restoreMagics(lines, ch.line, h.found, own.Shell)
		}
		source = strings.Join(lines, "\n")
	}
	c.ID, c.Attachments, c.Source = own.ID, own.Attachments, Text(own.Margins[0]+source+own.Margins[1])
	c.Line = max(1, c.Line-strings.Count(own.Margins[0], "\n"))
	nb.Cells = append(nb.Cells, c)
}

// uncomment takes the slashes off lines, and reports whether all were comments.
func uncomment(lines []string) (text []string, ok bool) {
	for _, line := range lines {
		rest, isComment := strings.CutPrefix(line, "//")
		if !isComment && !isBlank(line) {
			return nil, false
		}
		text = append(text, strings.TrimPrefix(rest, " "))
	}
	return text, true
}

// unquote joins lines that are each a JSON string.
func unquote(lines []string) (text string, ok bool) {
	var parts []string
	err := json.Unmarshal([]byte("["+strings.Join(lines, ",")+"]"), &parts)
	return strings.Join(parts, ""), err == nil
}
