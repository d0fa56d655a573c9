// Package syntax parses cells, in which imports, declarations and statements come in any order, and
// maps positions back to the lines that the user wrote.
package syntax

import (
	"fmt"
	"go/token"
	"strings"
)

// Source is the text of one cell.
type Source struct{ Name, Text string }

// Location is a place in a cell. The zero Location is nowhere.
type Location struct {
	Source *Source
	Offset int
}

// position returns the line and the byte column, from 1, and the line's text.
func (l Location) position() (line, column int, text string) {
	before := l.Source.Text[:l.Offset]
	start := strings.LastIndexByte(before, '\n') + 1
	text, _, _ = strings.Cut(l.Source.Text[start:], "\n")
	return strings.Count(before, "\n") + 1, l.Offset - start + 1, strings.TrimRight(text, "\r")
}

// String returns "name:line:column".
func (l Location) String() string {
	line, column, _ := l.position()
	return fmt.Sprintf("%s:%d:%d", l.Source.Name, line, column)
}

// Line returns "name:line", and the text of that line.
func (l Location) Line() (place, text string) {
	line, _, text := l.position()
	return fmt.Sprintf("%s:%d", l.Source.Name, line), text
}

// Excerpt returns the line, numbered, and under it a line with a caret.
func (l Location) Excerpt() []string {
	const tab, window = "    ", 100
	line, column, text := l.position()
	cut := min(column-1, len(text))
	before := []rune(strings.ReplaceAll(text[:cut], "\t", tab))
	after := []rune(strings.ReplaceAll(text[cut:], "\t", tab))
	if len(before) > window {
		before = append([]rune("…"), before[len(before)-window:]...)
	}
	if len(after) > window {
		after = append(after[:window], '…')
	}
	return []string{
		fmt.Sprintf("%5d | %s%s", line, string(before), string(after)),
		"      | " + strings.Repeat(" ", len(before)) + "^",
	}
}

// Problem is a fault at a place in a cell.
type Problem struct {
	At      Location
	Message string
}

// Problems is the error of a cell that does not compile.
type Problems []Problem

func (p Problem) String() string {
	if p.At.Source == nil {
		return p.Message
	}
	return p.At.String() + ": " + p.Message
}

func (ps Problems) Error() string { return ps[0].String() }

// Files holds the positions of all that a notebook has parsed.
type Files struct {
	Set     *token.FileSet
	origins map[*token.File]origin
}

// origin says which cell a file was made from, and how long a header was put in front of it.
type origin struct {
	source *Source
	header int
}

// NewFiles returns an empty Files.
func NewFiles() *Files {
	set := token.NewFileSet()
	// Imported declarations have small positions of their own, which must not fall inside a cell.
	set.AddFile("", -1, 1<<30)
	return &Files{set, map[*token.File]origin{}}
}

// Locate returns the place of pos in its cell, or nowhere if it is not in one.
func (fs *Files) Locate(pos token.Pos) Location {
	f := fs.Set.File(pos)
	o, ok := fs.origins[f]
	if !ok {
		return Location{}
	}
	return Location{o.source, max(0, min(f.Offset(pos)-o.header, len(o.source.Text)))}
}

// Forget releases a cell that nothing refers to any more.
func (fs *Files) Forget(c *Cell) {
	for _, f := range c.files {
		delete(fs.origins, f)
		fs.Set.RemoveFile(f)
	}
}

// Line returns the place where the text of a line starts, counting from 1.
func (s *Source) Line(n int) Location {
	rest := s.Text
	for ; n > 1; n-- {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	return Location{s, len(s.Text) - len(strings.TrimLeft(rest, " \t"))}
}
