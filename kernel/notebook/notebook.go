package notebook

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"piclab/kernel/internal/about"
)

// Notebook is a document of cells. Metadata that piclab does not use passes through unchanged.
type Notebook struct {
	Cells    []*Cell  `json:"cells"`
	Metadata Metadata `json:"metadata"`
	Major    int      `json:"nbformat"`
	Minor    int      `json:"nbformat_minor"`

	// Undivided says that it was read from a script that has no header and no markers, or is a whole package main.
	Undivided bool `json:"-"`
	// Notes tell of what was doubtful in a script. Each starts with a line's number and a colon.
	Notes []string `json:"-"`
}

// Metadata is a JSON object.
type Metadata map[string]json.RawMessage

// Set stores a value that can be encoded as JSON.
func (m Metadata) Set(key string, value any) {
	data, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	m[key] = data
}

// The types of Cell.
const (
	Code     = "code"
	Markdown = "markdown"
	Raw      = "raw"
)

// Cell is one cell. Count and Outputs are those of this run: a file's own are not read.
type Cell struct {
	// Attachments holds a Markdown cell's images, by name and then by MIME type.
	Attachments map[string]map[string]json.RawMessage `json:"attachments,omitempty"`
	Type        string                                `json:"cell_type"`
	ID          string                                `json:"id"`
	Metadata    Metadata                              `json:"metadata"`
	Source      Text                                  `json:"source"`

	Count   int      `json:"-"` // 0 if the cell has not run
	Outputs []Output `json:"-"`
	// Line is where the source starts in a script, from 1. It is 0 for a notebook's cell.
	Line int `json:"-"`
}

// NewCell returns a cell with the given tags.
func NewCell(kind, source string, tags ...string) *Cell {
	c := &Cell{Type: kind, Source: Text(source), Metadata: Metadata{}}
	if len(tags) > 0 {
		c.Metadata.Set("tags", tags)
	}
	return c
}

// Tagged reports whether the cell has a tag.
func (c *Cell) Tagged(tag string) bool {
	var tags []string
	return json.Unmarshal(c.Metadata["tags"], &tags) == nil && slices.Contains(tags, tag)
}

// Text is a string that a file may hold whole or as a list of lines.
type Text string

// UnmarshalJSON reads either form.
func (t *Text) UnmarshalJSON(data []byte) error {
	lines := make([]string, 1)
	if json.Unmarshal(data, &lines[0]) != nil && json.Unmarshal(data, &lines) != nil {
		return errors.New("the source must be a string or a list of strings")
	}
	*t = Text(strings.Join(lines, ""))
	return nil
}

// MarshalJSON writes lines, which keeps differences between versions of a file small.
func (t Text) MarshalJSON() ([]byte, error) {
	return encode(slices.AppendSeq([]string{}, strings.Lines(string(t))))
}

// Parse reads the JSON of a notebook.
func Parse(text string) (*Notebook, error) {
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("the file is empty")
	}
	var file struct {
		Notebook
		Cells []json.RawMessage `json:"cells"`
	}
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line := 1 + strings.Count(text[:min(int(syntax.Offset), len(text))], "\n")
			return nil, fmt.Errorf("line %d: not valid JSON, so the file may be truncated or badly merged: %w", line, err)
		}
		return nil, fmt.Errorf("not a notebook: %w", explain(err))
	}
	nb := &file.Notebook
	switch {
	case nb.Major != 4 && nb.Major != 0:
		return nil, fmt.Errorf("the notebook is in format %d, and piclab reads format 4; convert it with jupyter nbconvert --to notebook", nb.Major)
	case file.Cells == nil:
		return nil, errors.New(`not a notebook: it has no list of "cells"`)
	}
	for i, data := range file.Cells {
		const absent = "\xff" // JSON cannot give this
		c := &Cell{Source: absent}
		if err := json.Unmarshal(data, c); err != nil {
			return nil, fmt.Errorf("cell %d: %w", i+1, explain(err))
		}
		if c.Type != Code && c.Type != Markdown && c.Type != Raw {
			return nil, fmt.Errorf("cell %d: cell_type is %.40q, and must be code, markdown or raw", i+1, c.Type)
		}
		if c.Source == absent {
			return nil, fmt.Errorf("cell %d: there is no source", i+1)
		}
		if c.Metadata == nil {
			c.Metadata = Metadata{}
		}
		nb.Cells = append(nb.Cells, c)
	}
	if nb.Metadata == nil {
		nb.Metadata = Metadata{}
	}
	return nb, nil
}

// explain words a JSON error without Go's types.
func explain(err error) error {
	e, ok := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case !ok:
		return err
	case e.Field == "":
		return fmt.Errorf("found a JSON %s where an object should be", e.Value)
	}
	return fmt.Errorf("%q cannot be a JSON %s", strings.TrimPrefix(e.Field, "Notebook."), e.Value)
}

type kernelSpec struct {
	DisplayName string `json:"display_name"`
	Language    string `json:"language"`
	Name        string `json:"name"`
}

// Language returns the language that the notebook says it is in, or "".
func (nb *Notebook) Language() string {
	var spec kernelSpec
	_ = json.Unmarshal(nb.Metadata["kernelspec"], &spec) // if it cannot be read, it says nothing
	return strings.ToLower(spec.Language)
}

// Marshal returns the notebook as Jupyter would save it. It gives an id to each cell that lacks a
// good one, and names piclab as the kernel.
func (nb *Notebook) Marshal() ([]byte, error) {
	nb.Major, nb.Minor = 4, 5
	nb.Metadata.Set("kernelspec", kernelSpec{about.DisplayName, about.Go().Name, about.Name})
	nb.Metadata.Set("language_info", about.Go())
	if nb.Cells == nil {
		nb.Cells = []*Cell{}
	}
	nb.identify()
	compact, err := encode(nb)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	err = json.Indent(&file, compact, "", " ")
	return file.Bytes(), err
}

var validID = regexp.MustCompile(`^[a-zA-Z0-9_-]{1,64}$`)

func numberedID(n int) string { return fmt.Sprintf("cell-%d", n) }

func (nb *Notebook) identify() {
	owner := map[string]*Cell{}
	for _, c := range slices.Backward(nb.Cells) {
		if validID.MatchString(c.ID) {
			owner[c.ID] = c
		}
	}
	next := 0
	for _, c := range nb.Cells {
		for owner[c.ID] != c {
			next++
			if id := numberedID(next); owner[id] == nil {
				c.ID, owner[id] = id, c
			}
		}
	}
}

// MarshalJSON writes the fields that the cell's type has, in Jupyter's order.
func (c *Cell) MarshalJSON() ([]byte, error) {
	if c.Type != Code {
		type plain Cell
		return encode((*plain)(c))
	}
	var count *int
	if c.Count > 0 {
		count = &c.Count
	}
	return encode(struct {
		Type     string   `json:"cell_type"`
		Count    *int     `json:"execution_count"`
		ID       string   `json:"id"`
		Metadata Metadata `json:"metadata"`
		Outputs  []Output `json:"outputs"`
		Source   Text     `json:"source"`
	}{c.Type, count, c.ID, c.Metadata, append([]Output{}, c.Outputs...), c.Source})
}

func encode(v any) ([]byte, error) {
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	err := e.Encode(v)
	return b.Bytes(), err
}
