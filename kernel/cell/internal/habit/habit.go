// Package habit finds legal Go that is almost surely written as if it were Python or a formula: a division of whole
// constants that drops its remainder on the way to a float, ^ for a power, and a sum that the turns of a parallel loop
// share. The cell still means what Go says.
package habit

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"piclab/kernel/cell/internal/check"
)

const mostNotes = 5

// A Finder looks at the cells of one notebook. The zero value is ready to use.
type Finder struct {
	// truncated has the constants that such a division defines, until one is used as a float.
	truncated map[types.Object]string
}

// Notes returns one for each habit in a cell.
func (f *Finder) Notes(u *check.Unit) []string {
	s := search{Finder: f, Unit: u}
	if f.truncated == nil {
		f.truncated = map[types.Object]string{}
	}
	roots := []ast.Node{u.Cell.Body}
	for _, d := range u.Cell.Decls {
		roots = append(roots, d)
	}
	for _, visit := range []func(ast.Node, []ast.Node){s.constants, s.expression, s.sharedUpdates} {
		for _, root := range roots {
			ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
				visit(n, stack)
				return len(s.notes) < mostNotes
			})
		}
	}
	return s.notes
}

type search struct {
	*Finder
	*check.Unit
	notes []string
}

func (s *search) note(pos token.Pos, text string) {
	if text = fmt.Sprintf("note: %v: %s", s.Env.Files.Locate(pos), text); !slices.Contains(s.notes, text) {
		s.notes = append(s.notes, text)
	}
}

func (s *search) is(e ast.Expr, kind types.BasicInfo) bool {
	t := s.Info.TypeOf(e)
	if t == nil {
		return false
	}
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&kind != 0
}

// truncation explains a division of whole constants that leaves a remainder, or returns "".
func (s *search) truncation(n ast.Node) string {
	e, ok := n.(*ast.BinaryExpr)
	if !ok || e.Op != token.QUO || !s.is(e.X, types.IsInteger) || !s.is(e.Y, types.IsInteger) {
		return ""
	}
	x, y := s.Info.Types[e.X].Value, s.Info.Types[e.Y].Value
	if x == nil || y == nil || constant.Sign(constant.BinaryOp(x, token.REM, y)) == 0 {
		return ""
	}
	over, under := types.ExprString(e.X), types.ExprString(e.Y)
	cure := fmt.Sprintf("float64(%s)/%s", over, under)
	if isDecimal(e.X) {
		cure = fmt.Sprintf("%s.0/%s", over, under)
	} else if isDecimal(e.Y) {
		cure = fmt.Sprintf("%s/%s.0", over, under)
	}
	return fmt.Sprintf("%s/%s is %v, since Go divides whole numbers without a fraction; for %.6s write %s",
		over, under, constant.BinaryOp(x, token.QUO_ASSIGN, y), constant.BinaryOp(x, token.QUO, y), cure)
}

// isDecimal reports whether an expression is a whole number in base ten, with or without a sign.
func isDecimal(e ast.Expr) bool {
	digits := strings.Trim(types.ExprString(e), "(-+)")
	return digits != "" && digits[0] != '0' && strings.Trim(digits, "0123456789") == ""
}

// outwards gives an expression and the arithmetic that it is part of, and returns what holds all of that.
func outwards(e ast.Expr, stack []ast.Node) (chain []ast.Expr, holder ast.Node) {
	chain = []ast.Expr{e}
	for _, holder := range slices.Backward(stack) {
		switch n := holder.(type) {
		case *ast.ParenExpr:
			chain = append(chain, n)
		case *ast.UnaryExpr:
			chain = append(chain, n)
		case *ast.BinaryExpr:
			if !slices.Contains([]token.Token{token.ADD, token.SUB, token.MUL, token.QUO}, n.Op) {
				return chain, n
			}
			chain = append(chain, n)
		default:
			return chain, n
		}
	}
	return chain, nil
}

// becomesFloat reports whether a value ends as a float. Written out, a conversion counts only if told to, since
// float64(n/2) may well be meant.
func (s *search) becomesFloat(e ast.Expr, stack []ast.Node, converted bool) bool {
	const floats = types.IsFloat | types.IsComplex
	chain, holder := outwards(e, stack)
	if call, ok := holder.(*ast.CallExpr); ok && s.Info.Types[call.Fun].IsType() && s.is(call, floats) {
		if converted {
			return true
		}
		chain = chain[:len(chain)-1]
	}
	return slices.ContainsFunc(chain, func(e ast.Expr) bool { return s.is(e, floats) })
}

// constants records those that are whole numbers only by truncation, as in "const gamma = 5/3".
func (s *search) constants(n ast.Node, stack []ast.Node) {
	text := s.truncation(n)
	if text == "" || !isDecimal(n.(*ast.BinaryExpr).X) {
		return
	}
	chain, holder := outwards(n.(ast.Expr), stack)
	if spec, ok := holder.(*ast.ValueSpec); ok && spec.Type == nil && !s.becomesFloat(chain[0], stack, false) {
		if i := slices.Index(spec.Values, chain[len(chain)-1]); i >= 0 && check.Kind(s.Info.Defs[spec.Names[i]]) == "constant" {
			s.truncated[s.Info.Defs[spec.Names[i]]] = text
		}
	}
}

func (s *search) expression(n ast.Node, stack []ast.Node) {
	switch e := n.(type) {
	case *ast.Ident:
		if text := s.truncated[s.Info.Uses[e]]; text != "" && s.becomesFloat(e, stack, false) {
			s.note(e.Pos(), fmt.Sprintf("in the constant %s, %s", e.Name, text))
			delete(s.truncated, s.Info.Uses[e])
		}
	case *ast.BinaryExpr:
		if text := s.truncation(e); text != "" && s.becomesFloat(e, stack, isDecimal(e.X) && isDecimal(e.Y)) {
			s.note(e.OpPos, text)
		}
		if e.Op == token.XOR {
			s.power(e, stack)
		}
	}
}

// nearest returns the operand of a chain of arithmetic that is written at its right end, or its left.
func nearest(e ast.Expr, right bool) ast.Expr {
	for {
		b, ok := e.(*ast.BinaryExpr)
		switch {
		case !ok || !slices.Contains([]token.Token{token.ADD, token.SUB, token.MUL, token.QUO}, b.Op):
			return e
		case right:
			e = b.Y
		default:
			e = b.X
		}
	}
}

// power notes a ^ after a bare 10 or 2, and one between decimal numbers that ends as a float.
func (s *search) power(e *ast.BinaryExpr, stack []ast.Node) {
	base, exponent := nearest(e.X, true), nearest(e.Y, false)
	written := strings.TrimPrefix(types.ExprString(base), "-")
	_, isName := exponent.(*ast.Ident)
	whole := s.Info.Types[e.X].Value != nil // unlike the hash in h*2 ^ 1
	usual := written == "10" && isDecimal(exponent) || (written == "10" || written == "2") && whole && (isDecimal(exponent) || isName)
	if !usual && (!whole || !isDecimal(exponent) || !s.becomesFloat(e, stack, isDecimal(base))) {
		return
	}
	text, cure := "^ is exclusive or in Go, and not a power", fmt.Sprintf("math.Pow(%s, %s)", written, types.ExprString(exponent))
	if v := s.Info.Types[e].Value; v != nil {
		text += fmt.Sprintf(", so %s is %v", strings.ReplaceAll(types.ExprString(e), " ", ""), v)
	}
	if written == "10" && isDecimal(exponent) {
		cure = "1e" + strings.Trim(types.ExprString(exponent), "()")
	}
	s.note(e.OpPos, text+"; write "+cure)
}
