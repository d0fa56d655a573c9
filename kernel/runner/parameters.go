package runner

import (
	"cmp"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"os"
	"slices"
	"strings"

	"piclab/kernel/cell"
	"piclab/kernel/notebook"
)

// The tags that papermill and nbclient use.
const (
	parametersTag = "parameters"
	injectedTag   = "injected-parameters"
	skipTag       = "skip-execution"
	mayFailTag    = "raises-exception"
)

// Parameter is a new value, as the user typed it, for a variable or constant.
type Parameter struct{ Name, Value string }

// ParseParameter reads "name=value".
func ParseParameter(arg string) (Parameter, error) {
	name, value, found := strings.Cut(arg, "=")
	if name = strings.TrimSpace(name); !found || !token.IsIdentifier(name) {
		return Parameter{}, errors.New("write it as name=value")
	}
	return Parameter{name, value}, nil
}

// injectParameters checks the names, and adds a cell after the parameters cell, in place of any
// that an earlier run added. Its statements can be written only when the names' types are known.
func (doc document) injectParameters(parameters []Parameter) (*notebook.Cell, error) {
	if len(parameters) == 0 {
		return nil, nil
	}
	doc.Cells = slices.DeleteFunc(doc.Cells, func(c *notebook.Cell) bool { return c.Tagged(injectedTag) })
	at := slices.IndexFunc(doc.Cells, func(c *notebook.Cell) bool { return c.Type == notebook.Code && c.Tagged(parametersTag) })
	switch {
	case at < 0 && doc.script:
		return nil, errors.New(`-p needs a parameters cell: put the line // %% tags=["parameters"] above the declarations, and // %% below them`)
	case at < 0:
		return nil, errors.New(`-p needs a code cell with the tag "parameters"`)
	}
	declared, known := declarations(string(doc.Cells[at].Source)), declaredNames(doc.Cells[at])
	given := map[string]bool{}
	for _, p := range parameters {
		if !slices.Contains(known, p.Name) {
			return nil, fmt.Errorf("unknown parameter %s: the parameters cell declares %s", p.Name, cmp.Or(strings.Join(known, ", "), "nothing"))
		}
		if given[p.Name] {
			return nil, fmt.Errorf("the parameter %s is given twice", p.Name)
		}
		given[p.Name] = true
	}
	source := "// Parameters"
	for _, d := range declared {
		if i := slices.IndexFunc(d.reads, func(name string) bool { return given[name] }); i >= 0 && !given[d.name] {
			warning := fmt.Sprintf("warning: %s was computed from the default of %s; move it below the parameters cell", d.name, d.reads[i])
			_, _ = fmt.Fprintln(os.Stderr, "piclab:", warning)
			source += "\n// " + warning
		}
	}
	injected := notebook.NewCell(notebook.Code, source, injectedTag)
	doc.Cells = slices.Insert(doc.Cells, at+1, injected)
	return injected, nil
}

// declaration is a name that a top-level statement sets, with the other names that the statement reads.
type declaration struct {
	name  string
	reads []string
}

func declarations(source string) (list []declaration) {
	add := func(n ast.Node, names []*ast.Ident) {
		for _, name := range names {
			if name.Name != "_" {
				list = append(list, declaration{name.Name, reads(n, names)})
			}
		}
	}
	for _, statement := range statements(source) {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p; func _() {\n"+statement+"\n}", parser.SkipObjectResolution)
		if err != nil {
			continue // an import, a function or a magic
		}
		for _, s := range file.Decls[0].(*ast.FuncDecl).Body.List {
			switch s := s.(type) {
			case *ast.AssignStmt:
				var names []*ast.Ident
				for _, left := range s.Lhs {
					if name, ok := left.(*ast.Ident); ok {
						names = append(names, name)
					}
				}
				add(s, names)
			case *ast.DeclStmt:
				for _, spec := range s.Decl.(*ast.GenDecl).Specs {
					if values, ok := spec.(*ast.ValueSpec); ok {
						add(values, values.Names)
					}
				}
			}
		}
	}
	return list
}

// reads lists the names in n, other than those of fields and those that it sets.
func reads(n ast.Node, set []*ast.Ident) (names []string) {
	ast.Inspect(n, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			names = append(names, reads(n.X, set)...)
		case *ast.KeyValueExpr:
			names = append(names, reads(n.Value, set)...)
		case *ast.Ident:
			if !slices.Contains(set, n) {
				names = append(names, n.Name)
			}
		default:
			return true
		}
		return false
	})
	return names
}

// statements cuts source at the line ends and semicolons that finish a top-level statement.
func statements(source string) (list []string) {
	file := token.NewFileSet().AddFile("", -1, len(source))
	var s scanner.Scanner
	s.Init(file, []byte(source), nil, 0)
	for start, depth, heading := 0, 0, false; ; {
		pos, tok, literal := s.Scan()
		switch tok {
		case token.EOF:
			return list
		case token.FOR, token.IF, token.SWITCH:
			heading = true
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth--
		case token.SEMICOLON:
			if end := file.Offset(pos); depth <= 0 && (literal != ";" || !heading) {
				list = append(list, source[start:end])
				start, depth, heading = min(end+1, len(source)), 0, false
			}
		}
	}
}

// assignments returns the statements of the injected cell, given the notebook's names.
func assignments(parameters []Parameter, names []cell.Name) (string, error) {
	var lines []string
	for _, p := range parameters {
		i := slices.IndexFunc(names, func(n cell.Name) bool { return n.Name == p.Name })
		if i < 0 {
			return "", fmt.Errorf("the parameters cell did not define %s", p.Name)
		}
		value, err := literal(p.Value, names[i])
		if err != nil {
			return "", fmt.Errorf("-p %s=%s: %s has type %s, and %w", p.Name, p.Value, p.Name, names[i].Type, err)
		}
		switch n := names[i]; {
		case n.Kind != "constant":
			lines = append(lines, fmt.Sprintf("%s = %s", n.Name, value))
		case strings.HasPrefix(n.Type, "untyped "):
			lines = append(lines, fmt.Sprintf("const %s = %s", n.Name, value))
		default:
			lines = append(lines, fmt.Sprintf("const %s %s = %s", n.Name, n.Type, value))
		}
	}
	return strings.Join(lines, "\n"), nil
}
