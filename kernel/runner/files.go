package runner

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"piclab/internal/atomicfile"
	"piclab/kernel/internal/textfile"
	"piclab/kernel/notebook"
	"piclab/kernel/page"
)

// document is an input that has been read.
type document struct {
	*notebook.Notebook
	path   string // absolute, since a cell may change directory
	script bool
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// open parses text, or if that is empty, the file.
func open(path, text string) (doc document, err error) {
	if text == "" {
		if text, err = textfile.Read(path); err != nil {
			return doc, err
		}
	}
	doc = document{script: extension(path) != ".ipynb"}
	if doc.path, err = filepath.Abs(path); err != nil {
		return doc, err
	}
	if doc.script && extension(path) != ".go" && strings.HasPrefix(strings.TrimSpace(text), "{") && strings.Contains(text, `"cells"`) {
		doc.script = false
	}
	if doc.script {
		doc.Notebook = notebook.ParseScript(text)
	} else if doc.Notebook, err = notebook.Parse(text); err != nil {
		return doc, fmt.Errorf("%s: %w", path, err)
	}
	return doc, nil
}

// form is a kind of output file.
type form int

const (
	ipynb form = iota + 1
	html
	script
)

var forms = map[string]form{".ipynb": ipynb, ".html": html, ".htm": html, ".go": script}

// destination is an output file that has been checked.
type destination struct {
	path    string // absolute
	form    form
	inPlace bool
}

// newDestination finds what is wrong with an output before the run. For no output, it returns nil.
func newDestination(path string, doc document) (*destination, error) {
	if path == "" {
		return nil, nil
	}
	d := &destination{form: forms[extension(path)]}
	if d.form == 0 {
		return nil, fmt.Errorf("the output %s must end in .go, .ipynb or .html", path)
	}
	in, inErr := os.Stat(doc.path)
	out, outErr := os.Stat(path)
	d.inPlace = inErr == nil && outErr == nil && os.SameFile(in, out)
	if d.inPlace && (d.form != ipynb || doc.script) {
		return nil, fmt.Errorf("the output %s is the same file as the input", path)
	}
	var err error
	if d.path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	return d, atomicfile.Writable(path)
}

// write saves doc, and returns where. A failed run never replaces its input, whose later cells may
// hold results that this run did not reach.
func (d *destination) write(doc document, failed bool) (string, error) {
	path := d.path
	if failed && d.inPlace {
		path = strings.TrimSuffix(path, filepath.Ext(path)) + ".failed.ipynb"
	}
	if d.form == html {
		return path, atomicfile.Write(path, page.Render(doc.Notebook, doc.path))
	}
	marshal := doc.Marshal
	if d.form == script {
		marshal = doc.Script
	}
	data, err := marshal()
	if err != nil {
		return path, err
	}
	return path, atomicfile.Write(path, data)
}
