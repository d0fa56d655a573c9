package syntax

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strings"
)

// Cell is a parsed cell.
type Cell struct {
	Source *Source
	// Program is set if the cell starts with a package clause.
	Program bool
	Imports []*ast.ImportSpec
	// Decls declares the types, constants, functions and methods.
	Decls []ast.Decl
	// Body is a function made of the statements and the variable declarations.
	Body *ast.FuncDecl
	// Quiet is set if the cell ends with a semicolon, which keeps its value from being shown.
	Quiet bool

	files []*token.File
}

const (
	byteOrderMark = "\ufeff"

	fileHeader = "package main;"
	bodyHeader = fileHeader + "func _(){"
)

// Parse parses a cell. With an error, which is a Problems, it still returns what it could make out.
func (fs *Files) Parse(src *Source) (*Cell, error) {
	text := src.Text
	if rest, ok := strings.CutPrefix(text, byteOrderMark); ok {
		text = strings.Repeat(" ", len(byteOrderMark)) + rest
	} else if rest, ok := strings.CutPrefix(text, "#!"); ok {
		text = "//" + rest
	}
	tokens, _ := Scan(text)
	pieces := split(text, tokens)
	c := &Cell{Source: src, Quiet: len(tokens) > 0 && tokens[len(tokens)-1].Text == ";"}
	problems := stray(src, tokens)
	parse := func(keep part, header, footer string) []ast.Decl {
		masked, found := mask(text, pieces, keep)
		if !found && keep != statements {
			return nil
		}
		f, file, more := fs.parse(src, header, masked, footer)
		c.files, problems = append(c.files, file), append(problems, more...)
		return f.Decls
	}

	for i, p := range pieces {
		if p.part == packageClause && i > 0 {
			problems = append(problems, syntaxError(Location{src, p.start}, "a package clause must come first"))
		}
	}
	if c.Program = len(pieces) > 0 && pieces[0].part == packageClause; c.Program {
		parse(packageClause, "", "")
	}
	for _, d := range parse(imports, fileHeader, "") {
		if d, ok := d.(*ast.GenDecl); ok && d.Tok == token.IMPORT {
			for _, spec := range d.Specs {
				c.Imports = append(c.Imports, spec.(*ast.ImportSpec))
			}
		}
	}
	c.Decls = parse(declarations, fileHeader, "")
	c.Body = &ast.FuncDecl{Name: ast.NewIdent("_"), Type: &ast.FuncType{Params: &ast.FieldList{}}, Body: &ast.BlockStmt{}}
	if decls := parse(statements, bodyHeader, "\n}"); len(decls) > 0 {
		c.Body = decls[0].(*ast.FuncDecl)
		c.Body.Body.List = slices.DeleteFunc(c.Body.Body.List, func(s ast.Stmt) bool {
			_, empty := s.(*ast.EmptyStmt)
			return empty
		})
	}
	if len(problems) == 0 {
		return c, nil
	}
	// After its first error a parser is guessing.
	return c, Problems{slices.MinFunc(problems, func(a, b Problem) int { return a.At.Offset - b.At.Offset })}
}

// ParseFile parses an ordinary Go file.
func (fs *Files) ParseFile(src *Source) (*ast.File, Problems) {
	f, _, problems := fs.parse(src, "", []byte(src.Text), "")
	return f, problems
}

func (fs *Files) parse(src *Source, header string, text []byte, footer string) (f *ast.File, file *token.File, problems Problems) {
	base := fs.Set.Base()
	f, err := parser.ParseFile(fs.Set, src.Name, slices.Concat([]byte(header), text, []byte(footer)), parser.ParseComments|parser.SkipObjectResolution)
	file = fs.Set.File(token.Pos(base))
	fs.origins[file] = origin{src, len(header)}
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		problems = append(problems, syntaxError(fs.Locate(file.Pos(list[0].Pos.Offset)), list[0].Msg))
	}
	for _, group := range f.Comments {
		for _, c := range group.List {
			if strings.HasPrefix(c.Text, "//go:embed ") {
				problems = append(problems, Problem{fs.Locate(c.Pos()), "go:embed needs a compiler; read the file with os.ReadFile"})
			}
		}
	}
	return f, file, problems
}

// stray finds a closing bracket that closes nothing, and so would end the cell's function early.
func stray(src *Source, tokens []Token) Problems {
	depth := 0
	for _, t := range tokens {
		if depth += t.nesting(); depth < 0 {
			return Problems{syntaxError(Location{src, t.Start}, "unexpected "+t.Text)}
		}
	}
	return nil
}

func syntaxError(at Location, message string) Problem {
	if end := len(strings.TrimRight(at.Source.Text, " \t\r\n")); at.Offset >= end {
		// What the parser found there is the end of the function that the cell was wrapped in.
		at.Offset = end
		message = strings.NewReplacer("found '}'", "found the end of the cell", "found 'EOF'", "found the end of the cell").Replace(message)
	}
	return Problem{at, "syntax error: " + message}
}

// Unfinished reports whether more lines could make src a whole cell, and if so how many brackets
// are open.
func Unfinished(src string) (unfinished bool, depth int) {
	tokens, complaints := Scan(src)
	if len(stray(&Source{Text: src}, tokens)) > 0 {
		return false, 0
	}
	if len(complaints) > 0 {
		return complaints[0] == "raw string literal not terminated" || complaints[0] == "comment not terminated", 0
	}
	depth = len(Unclosed(tokens))
	// The scanner ends every line that can end a statement with a semicolon.
	return depth > 0 || len(tokens) > 0 && tokens[len(tokens)-1].Kind != token.SEMICOLON && tokens[len(tokens)-1].Kind != token.COLON, depth
}
