package session

import (
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"piclab/kernel/cell"
	"piclab/kernel/internal/textfile"
	"piclab/kernel/render"
	"piclab/sim/table"
)

// magic is a command that a cell gives to the session.
type magic struct {
	name, usage, help string
	// takesCode says that Go follows the name: the rest of the cell if the name starts with %%,
	// and otherwise one line of statements. It arrives in part.code.
	takesCode bool
	// takesText says that the rest of the cell is not Go. It arrives in part.body.
	takesText bool
	// options matches what may stand between the name and the code. It arrives in part.text.
	options *regexp.Regexp
	run     func(*execution, part) error
}

// magics is the one list from which magics are parsed, run, completed and explained.
var magics []magic

func init() {
	magics = []magic{
		{name: "%help", usage: "[NAME]", help: "show this page, or the documentation of a name (also NAME?)", run: (*execution).help},
		{name: "%who", help: "list the names that the notebook has defined", run: (*execution).who},
		{name: "%reset", help: "forget every name, and stop the goroutines of earlier cells", run: (*execution).forget},
		{name: "%history", help: "print the cells run so far", run: (*execution).printHistory},
		{name: "%load", usage: "FILE", help: "run a file of Go here, as if it were a cell", run: (*execution).load},
		{name: "%cd", usage: "[FOLDER]", help: "change the working folder: by default to your home, and with - to the last one", run: (*execution).changeDir},
		{name: "%pwd", help: "print the working folder", run: (*execution).printDir},
		{name: "%env", usage: "[NAME[=VALUE]]", help: "list the environment, or print or set one variable", run: (*execution).environment},
		{name: "%%writefile", usage: "[-a] FILE", help: "write the rest of the cell to a file, or with -a append it", takesText: true, run: (*execution).writeFile},
		{name: "%time", usage: "STATEMENT", help: "run a statement, and say how long it took", takesCode: true, run: (*execution).time},
		{name: "%%time", help: "the same for the rest of the cell", takesCode: true, run: (*execution).time},
		{name: "%timeit", usage: "[-n LOOPS] [-r RUNS] [--explain] STATEMENT", help: "time a statement by repeating it", takesCode: true, options: timeitOptions, run: (*execution).timeit},
		{name: "%%timeit", usage: "[-n LOOPS] [-r RUNS] [--explain]", help: "the same for the rest of the cell", takesCode: true, options: timeitOptions, run: (*execution).timeit},
		{name: "%%native", help: "have the Go toolchain compile the cell's declarations; loops are fast without it", takesCode: true, run: (*execution).native},
	}
}

func findMagic(name string) *magic {
	if i := slices.IndexFunc(magics, func(m magic) bool { return m.name == name }); i >= 0 {
		return &magics[i]
	}
	return nil
}

func (m *magic) synopsis() string { return strings.TrimSpace(m.name + " " + m.usage) }

// check finds a misused magic, before any of the cell has run.
func (p part) check() error {
	if p.kind != magicPart {
		return nil
	}
	m := findMagic(p.magic)
	switch {
	case m == nil:
		return fmt.Errorf("there is no magic %s; %%help lists them", p.magic)
	case m.takesCode && !hasTokens(p.code):
		return fmt.Errorf("%s needs Go code after it", m.name)
	case m.takesCode:
		return nil
	// IPython's habit of "%reset -f" is harmless.
	case m.usage == "" && hasTokens(p.text) && p.text != "-f":
		return fmt.Errorf("%s takes no argument", m.name)
	case m.usage != "" && !strings.HasSuffix(m.usage, "]") && p.text == "":
		return fmt.Errorf("usage: %s", m.synopsis())
	}
	return nil
}

const introduction = `A cell is Go: imports, declarations and statements in any order, or a whole package main.
Known packages import themselves, and a final expression is displayed. Later cells read its value as _.
ctx is the cell's context, which carries interrupts and progress bars.
must(v, err) returns v, or fails the cell.
Package display shows Markdown, LaTeX, HTML and tables from the middle of a cell.

`

func (x *execution) help(p part) error {
	if p.text == "" {
		var b strings.Builder
		for _, m := range magics {
			fmt.Fprintf(&b, "%-40s%s\n", m.synopsis(), m.help)
		}
		fmt.Fprintf(&b, "%-40s%s\n", "!COMMAND", "run a shell command; if it fails, so does the cell")
		x.print(cell.Stdout, introduction+b.String())
		return nil
	}
	text, ok := x.Inspect(p.text, len(p.text))
	switch {
	case !ok:
		return fmt.Errorf("there is no help for %s", p.text)
	case x.page != nil:
		x.page(text)
	default:
		x.print(cell.Stdout, strings.TrimSuffix(text, "\n")+"\n")
	}
	return nil
}

func (x *execution) native(p part) error { return x.code(p, x.notebook.RunNative) }

func (x *execution) who(part) error {
	names := x.Names()
	if len(names) == 0 {
		x.print(cell.Stdout, "Nothing is defined.\n")
		return nil
	}
	t := table.New("", "name", "kind", "type", "value")
	err := x.notebook.Call(x.context(), func() {
		for _, n := range names {
			value := ""
			if n.Kind == "variable" || n.Kind == "constant" {
				value = glimpse(render.Text(n.Value))
			}
			t.Add(table.Text(n.Name), table.Text(n.Kind), table.Text(glimpse(n.Type)), table.Text(value))
		}
	})
	if err == nil {
		x.print(cell.Stdout, strings.TrimSuffix(t.String(), "\n")+"\n")
	}
	return err
}

// glimpse returns the start of text on one line.
func glimpse(text string) string {
	const width = 60
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > width {
		return string(runes[:width-1]) + "…"
	}
	return string(runes)
}

func (x *execution) forget(part) error {
	x.notebook.Close()
	x.notebook = cell.New()
	if x.reset != nil {
		x.reset()
	}
	go runtime.GC()
	return nil
}

func (x *execution) printHistory(part) error {
	var b strings.Builder
	for _, e := range x.history {
		fmt.Fprintf(&b, "// In [%d]\n%s\n", e.Count, strings.TrimRight(e.Source, "\n"))
	}
	x.print(cell.Stdout, b.String())
	return nil
}

func (x *execution) load(p part) error {
	const maxDepth = 16
	if x.loading == maxDepth {
		return asCellError(errors.New("%load " + p.text + ": the files load each other without end"))
	}
	path := pathArgument(p.text)
	if strings.HasSuffix(path, ".ipynb") {
		return fmt.Errorf("%s is a notebook; %%load takes a file of Go", path)
	}
	src, err := textfile.Read(path)
	if err != nil {
		return err
	}
	x.loading++
	defer func() { x.loading-- }()
	return x.source(path, src, false)
}
