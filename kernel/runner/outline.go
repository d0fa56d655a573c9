package runner

import (
	"fmt"
	"slices"
	"strings"

	"piclab/kernel/notebook"
)

// Outline is what can be told of an input without running it.
type Outline struct {
	Script bool
	// Cells are those that a run executes, without the one that sets the parameters.
	Cells []OutlineCell
	// Parameters are the names that the parameters cell declares, and Declared those that any cell
	// does, in order.
	Parameters, Declared []string
}

// OutlineCell is all of a cell that bears on a run.
type OutlineCell struct {
	Source              string
	Parameters, MayFail bool
}

// Inspect outlines the text of the input at path, and checks the names of the parameters as Run does.
func Inspect(path, text string, parameters []Parameter) (Outline, error) {
	doc, err := open(path, text)
	if err != nil {
		return Outline{}, err
	}
	injected, err := doc.injectParameters(parameters)
	if err != nil {
		return Outline{}, fmt.Errorf("%s: %w", path, err)
	}
	o := Outline{Script: doc.script}
	for i, c := range doc.Cells {
		if c == injected {
			o.Parameters = declaredNames(doc.Cells[i-1])
		} else if executed(c) {
			o.Cells = append(o.Cells, OutlineCell{string(c.Source), c.Tagged(parametersTag), c.Tagged(mayFailTag)})
			o.Declared = append(o.Declared, declaredNames(c)...)
		}
	}
	return o, nil
}

func executed(c *notebook.Cell) bool {
	return c.Type == notebook.Code && strings.TrimSpace(string(c.Source)) != "" && !c.Tagged(skipTag)
}

func declaredNames(c *notebook.Cell) (names []string) {
	for _, d := range declarations(string(c.Source)) {
		if !slices.Contains(names, d.name) {
			names = append(names, d.name)
		}
	}
	return names
}
