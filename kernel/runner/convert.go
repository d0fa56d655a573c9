package runner

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"

	"piclab/kernel/cell"
)

// convert writes the document in another form, and runs nothing.
func convert(doc document, dest *destination, o Options) error {
	switch {
	case dest == nil:
		return errors.New("--no-execute needs an output to write, such as -o NAME.ipynb")
	case len(o.Parameters) > 0:
		return errors.New("-p needs a run, and a conversion runs nothing")
	case dest.inPlace:
		return fmt.Errorf("the output %s is the input, which would lose its outputs", o.Output)
	}
	doc.ForgetOutputs()
	_, err := dest.write(doc, false)
	return err
}

// nbconvert --to script joins a notebook's cells with blank lines, so its script is one cell. That often runs. When it cannot,
// or would do something else, the user is told what to use.

const undividedAdvice = "if this script is from nbconvert, which drops the boundaries between cells, run the notebook itself, " +
	"or convert it with: piclab run NAME.ipynb -o NAME.go"

var (
	// joinedCells matches the errors of cells that were each sound.
	joinedCells = regexp.MustCompile(`redeclared|already declared|no new variables|is not used|%%native|native cell|package clause`)
	// swallowing matches a magic that takes the rest of its cell, if a blank line and more follow it.
	swallowing = regexp.MustCompile(`(?ms)^(%%writefile|%%timeit)\b.*?\n\n\s*\S`)
)

// warn prints what was doubtful in a script. It refuses one of one cell in which %%writefile may take what were later cells.
func (doc document) warn(name string) error {
	for _, note := range doc.Notes {
		fmt.Fprintf(os.Stderr, "piclab: %s:%s\n", name, note)
	}
	if !doc.Undivided || len(doc.Cells) == 0 {
		return nil
	}
	m := swallowing.FindStringSubmatch(string(doc.Cells[0].Source))
	if m == nil {
		return nil
	}
	problem := fmt.Sprintf(`%s: %s takes all the rest of the script; end its cell with a line "// %%%%", or %s`, name, m[1], undividedAdvice)
	if m[1] == "%%writefile" {
		return errors.New(problem)
	}
	fmt.Fprintln(os.Stderr, "piclab:", problem)
	return nil
}

// advice returns a line to add to the report of a script's failure, or "".
func (doc document) advice(err *cell.Error) string {
	if doc.Undivided && err.Kind == cell.Compile && slices.ContainsFunc(err.Traceback(), joinedCells.MatchString) {
		return "\npiclab: " + undividedAdvice
	}
	return ""
}
