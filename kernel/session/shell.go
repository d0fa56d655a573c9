package session

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"

	"golang.org/x/term"
)

// shell runs a command line as it was typed. Nothing of the notebook is substituted into it.
func (x *execution) shell(line string) error {
	terminal := x.input == nil && term.IsTerminal(int(os.Stdin.Fd()))
	cmd := shellCommand(x.interrupt, line, terminal)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if terminal {
		cmd.Stdin = os.Stdin
	}
	err := cmd.Run()
	switch {
	case x.interrupt.Err() != nil:
		return interrupted()
	case err != nil:
		return fmt.Errorf("!%s: %w", line, err)
	}
	return nil
}

// negation reports whether "!" and text make a Go expression about the notebook's own names, as in
// !done or !opts.Verbose, and not a command, as in !ls -l.
func negation(text string, typeOf func(name string) string) bool {
	expr, err := parser.ParseExpr(text)
	if err != nil {
		return false
	}
	for whole := true; ; {
		switch e := expr.(type) {
		case *ast.BinaryExpr:
			if e.Op != token.LAND && e.Op != token.LOR && e.Op != token.EQL && e.Op != token.NEQ {
				return false
			}
			expr = e.X
		case *ast.SelectorExpr:
			expr, whole = e.X, false
		case *ast.IndexExpr:
			expr, whole = e.X, false
		case *ast.CallExpr:
			return true
		case *ast.Ident:
			t := typeOf(e.Name)
			return t != "" && !whole || t == "bool" || t == "untyped bool"
		default:
			return false
		}
	}
}
