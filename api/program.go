package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// addProgram reads the commands, flags, magics and environment variables from the program's source.
func (f *features) addProgram(root string) error {
	for _, top := range []string{"internal", "kernel", "plots", "sim", "stdlib/display", "stdlib/widget"} {
		err := filepath.WalkDir(filepath.Join(root, top), func(path string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case entry.Name() == "testdata":
				return fs.SkipDir
			case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
				return nil
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
			// The other programs are developers' tools.
			if err == nil && (file.Name.Name != "main" || filepath.Base(filepath.Dir(path)) == "piclab") {
				f.addFile(file)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

var variable = regexp.MustCompile(`^(PICLAB|JUPYTER)_[A-Z0-9_]+$`)

func (f *features) addFile(file *ast.File) {
	for n := range ast.Preorder(file) {
		switch n := n.(type) {
		case *ast.BasicLit:
			if variable.MatchString(text(n)) {
				f.stated["env "+text(n)] = true
			}
		case *ast.CompositeLit:
			if list, ok := n.Type.(*ast.ArrayType); ok && (isName(list.Elt, "command") || isName(list.Elt, "magic")) {
				f.addTable(list.Elt.(*ast.Ident).Name, n.Elts)
			}
		case *ast.FuncDecl:
			if file.Name.Name != "rt" { // Its flags are a cell's.
				f.addFlags(n)
			}
		}
	}
}

// addTable reads a []command or a []magic. The options of a magic are the flags in its usage.
func (f *features) addTable(kind string, rows []ast.Expr) {
	for _, row := range rows {
		columns := map[string]string{}
		for n := range ast.Preorder(row) {
			if pair, ok := n.(*ast.KeyValueExpr); ok {
				columns[fmt.Sprint(pair.Key)] = text(pair.Value)
			}
		}
		if columns["name"] == "" {
			f.faults = append(f.faults, fmt.Sprintf(`a %s cannot be recorded unless it is written name: "..."`, kind))
		}
		line := kind + " " + columns["name"]
		f.stated[line] = true
		for word := range strings.FieldsSeq(columns["usage"]) {
			if word = strings.Trim(word, "[]"); strings.HasPrefix(word, "-") {
				f.stated[line+", flag "+word] = true
			}
		}
	}
}

// addFlags reads a function that makes a flag.FlagSet for a command, and defines flags on it.
func (f *features) addFlags(function *ast.FuncDecl) {
	var set, command string
	for n := range ast.Preorder(function) {
		if assign, ok := n.(*ast.AssignStmt); ok {
			if call, ok := assign.Rhs[0].(*ast.CallExpr); ok && method(call, "flag") == "NewFlagSet" {
				set, command = fmt.Sprint(assign.Lhs[0]), text(call.Args[0])
			}
		}
		call, ok := n.(*ast.CallExpr)
		if !ok || set == "" {
			continue
		}
		if isName(call.Fun, "short") {
			f.stated[fmt.Sprintf("command %s, flag -%s is --%s", command, text(call.Args[1]), text(call.Args[2]))] = true
		}
		// Only the methods that define a flag have three arguments or more.
		if kind := method(call, set); kind != "" && len(call.Args) >= 3 {
			name := text(call.Args[0])
			if strings.HasSuffix(kind, "Var") {
				name = text(call.Args[1])
			}
			if name == "" {
				f.faults = append(f.faults, fmt.Sprintf("a flag of %s cannot be recorded unless its name is a literal", command))
			}
			if !strings.HasPrefix(kind, "Bool") {
				name += " VALUE"
			}
			f.stated[fmt.Sprintf("command %s, flag --%s", command, name)] = true
		}
	}
}

// method returns M if the call is receiver.M(...), and otherwise "".
func method(call *ast.CallExpr, receiver string) string {
	if s, ok := call.Fun.(*ast.SelectorExpr); ok && isName(s.X, receiver) {
		return s.Sel.Name
	}
	return ""
}

func isName(e ast.Expr, name string) bool {
	id, ok := e.(*ast.Ident)
	return ok && id.Name == name
}

// text returns the value of a string literal, and otherwise "".
func text(e ast.Expr) string {
	if literal, ok := e.(*ast.BasicLit); ok && literal.Kind == token.STRING {
		value, _ := strconv.Unquote(literal.Value)
		return value
	}
	return ""
}
