package smith

import (
	"fmt"
	"slices"
)

// constant returns an untyped constant from 1 to 100 that fits t.
func (g *generator) constant(t *typ) string {
	k := pick(g, g.constants...)
	options := []string{fmt.Sprint(1 + g.IntN(99)), k, "(7 / 2)", "(" + k + " % 3 + 1)", "(9.0 / 3)", "'a'", "(1 << 3)", "(" + k + " / 2 * 2 + 1)"}
	if !t.integer() {
		options = append(options, "0.1", "(7 / 2.0)", "math.Pi", "(3 / 2 * 1.5)", "1e-3", "(1.0 / "+k+")")
	}
	return pick(g, options...)
}

// literal returns a value of type t whose parts are expressions of this depth, or constants at depth 0.
func (g *generator) literal(t *typ, depth int) string {
	part := func(t *typ) string {
		if depth == 0 {
			return g.literal(t, 0)
		}
		return g.expr(t, depth-1)
	}
	switch t.kind {
	case boolean:
		return pick(g, "true", "false")
	case text:
		return pick(g, `"a"`, `"πx"`, `""`, `"grid"`)
	case complexKind:
		return t.name + "(" + g.constant(t) + " + 2i)"
	case array:
		if g.oneIn(4) {
			return fmt.Sprintf("(%s{%d: %s})", t.name, g.IntN(t.length), part(t.elem))
		}
		return "(" + t.name + "{" + list(slices.Repeat([]*typ{t.elem}, t.length), part) + "})"
	case record:
		if g.oneIn(2) {
			return "(" + t.name + "{" + list(t.fields, func(f field) string { return part(f.t) }) + "})"
		}
		return "(" + t.name + "{" + list(t.fields[g.IntN(len(t.fields)):], func(f field) string { return f.name + ": " + part(f.t) }) + "})"
	case slice:
		return "(" + t.name + "{" + list(slices.Repeat([]*typ{t.elem}, 1+g.IntN(3)), part) + "})"
	case table:
		return fmt.Sprintf("(%s{0: %s, 2: %s})", t.name, g.literal(t.elem, 0), g.literal(t.elem, 0))
	case pointer:
		return fmt.Sprintf("(&[]%s{%s}[0])", t.elem.name, part(t.elem))
	case closure:
		if depth == 0 {
			return fmt.Sprintf("(%s { return %s })", t.name, part(t.elem))
		}
		return fmt.Sprintf("(%s { if fuel§--; fuel§ < 0 { return %s }; return %s })", t.name, g.literal(t.elem, 0), part(t.elem))
	case face:
		return t.name + "(" + part(pick(g, g.shapes...)) + ")"
	case signed, float:
		return t.name + "(" + pick(g, "", "", "-") + g.constant(t) + ")"
	default:
		return t.name + "(" + g.constant(t) + ")"
	}
}

// place returns something addressable of type t, or "". To assign, it leaves out fixed variables.
func (g *generator) place(t *typ, assign bool) string {
	var found []func() string
	var walk func(path func() string, at *typ, depth int)
	walk = func(path func() string, at *typ, depth int) {
		if at == t {
			found = append(found, path)
		}
		if depth == 0 {
			return
		}
		switch at.kind {
		case array:
			walk(func() string { return path() + "[" + g.position(at.length) + "]" }, at.elem, depth-1)
		case slice:
			walk(func() string { return path() + "[0]" }, at.elem, depth-1)
		case pointer:
			walk(func() string { return "(*" + path() + ")" }, at.elem, depth-1)
		case record:
			for _, f := range at.fields {
				walk(func() string { return path() + "." + f.name }, f.t, depth-1)
				if f.embedded && len(f.t.fields) > 0 {
					promoted := f.t.fields[len(f.t.fields)-1]
					walk(func() string { return path() + "." + promoted.name }, promoted.t, depth-1)
				}
			}
		default:
		}
	}
	for _, v := range g.scope {
		if !assign || !v.fixed {
			walk(func() string { return v.name }, v.t, 3)
		}
	}
	if len(found) == 0 {
		return ""
	}
	// Later variables are the local ones, which deserve more attention.
	return found[max(g.IntN(len(found)), g.IntN(len(found)))]()
}

func (g *generator) position(length int) string {
	if g.oneIn(2) {
		return fmt.Sprint(g.IntN(length))
	}
	return fmt.Sprintf("index§(%s, %d)", g.variable(intType), length)
}

// variable returns the name of a variable of type t.
func (g *generator) variable(t *typ) string {
	return pick(g, slices.DeleteFunc(slices.Clone(g.scope), func(v variable) bool { return v.t != t })...).name
}

// expr returns an expression of type t that is not constant.
func (g *generator) expr(t *typ, depth int) string {
	if depth <= 0 || g.oneIn(6) {
		return g.place(t, false)
	}
	sub := func(t *typ) string { return g.expr(t, depth-1) }
	options := []func() string{
		func() string { return fmt.Sprintf("mark§(%d, %s)", g.IntN(50), sub(t)) },
		func() string { return g.callFor(t, depth-1) },
		func() string { return g.readFrom(t, depth-1) },
		func() string {
			if !g.oneIn(4) {
				return ""
			}
			return fmt.Sprintf("join§(%s, %s).swap().Second", sub(t), sub(pick(g, g.types...)))
		},
	}
	switch {
	case t.kind <= complexKind:
		arithmetic := func() string { return g.arithmetic(t, sub) }
		options = append(options, arithmetic, arithmetic, arithmetic, arithmetic, func() string { return g.numeric(t, sub) })
	case t.kind == boolean:
		condition := func() string { return g.condition(sub) }
		options = append(options, condition, condition, condition, condition)
	case t.kind == text:
		options = append(options,
			func() string { return fmt.Sprintf("clip§(%s + %s)", sub(t), sub(t)) },
			func() string { return fmt.Sprintf("clip§(fmt.Sprint(%s))", g.printable(g.plainType(), depth-1)) })
	default:
		options = append(options, func() string { return g.literal(t, depth) }, func() string { return g.reference(t, sub) })
	}
	return g.choose(options...)
}

// printable returns an expression whose value is taken in its turn, as the compiler takes that of an
// argument for an interface at a time that depends on its size.
func (g *generator) printable(t *typ, depth int) string {
	return fmt.Sprintf("mark§(1, %s)", g.expr(t, depth))
}

func (g *generator) arithmetic(t *typ, sub func(*typ) string) string {
	x, y := sub(t), sub(t)
	if g.oneIn(3) {
		y = g.constant(t)
	}
	ops := []string{"+", "-", "*", "/"}
	if t.integer() {
		ops = append(ops, "%", "&", "|", "^", "&^", "<<", ">>")
	}
	switch op := pick(g, ops...); {
	case op == "<<" || op == ">>":
		return fmt.Sprintf("(%s %s (%s & 15))", x, op, sub(g.typeWith((*typ).integer)))
	case t.integer() && (op == "/" || op == "%"):
		return fmt.Sprintf("(%s %s (%s(%s) | 1))", x, op, t.name, y)
	case g.oneIn(2):
		// The conversion keeps a processor with fused multiply-add from using it.
		return fmt.Sprintf("%s(%s %s %s)", t.name, y, op, x)
	default:
		return fmt.Sprintf("%s(%s %s %s)", t.name, x, op, y)
	}
}

func (g *generator) numeric(t *typ, sub func(*typ) string) string {
	if t.kind == complexKind {
		return fmt.Sprintf("%s(complex(%s, %s))", t.name, sub(floatType), sub(floatType))
	}
	return g.choose(
		func() string { return "(-" + sub(t) + ")" },
		func() string {
			return fmt.Sprintf("%s(%s, %s, %s)", pick(g, "min", "max"), sub(t), sub(t), g.constant(t))
		},
		func() string { return fmt.Sprintf("sum§(%s, %s)", sub(t), sub(t)) },
		func() string { return "half§(" + sub(t) + ")" },
		func() string { return fmt.Sprintf("%s(len(%s))", t.name, sub(stringType)) },
		func() string {
			from := pick(g, g.numbers...)
			if t.integer() && !from.integer() {
				return fmt.Sprintf("%s(tame§(float64(%s)))", t.name, sub(from))
			}
			return fmt.Sprintf("%s(%s)", t.name, sub(from))
		},
		func() string {
			if t.integer() {
				return "(^" + sub(t) + ")"
			}
			return fmt.Sprintf("%s(math.%s(float64(%s)))", t.name, pick(g, "Sqrt", "Floor", "Sin", "Abs"), sub(t))
		})
}

func (g *generator) condition(sub func(*typ) string) string {
	return g.choose(
		func() string { return "(!" + sub(boolType) + ")" },
		func() string { return fmt.Sprintf("(%s %s %s)", sub(boolType), pick(g, "&&", "||"), sub(boolType)) },
		func() string {
			t := pick(g, append([]*typ{stringType}, g.numbers...)...)
			return fmt.Sprintf("(%s %s %s)", sub(t), pick(g, "<", "<=", ">", ">=", "==", "!="), sub(t))
		},
		func() string {
			t := g.typeWith(func(t *typ) bool { return t.kind <= record || t.kind == face })
			return fmt.Sprintf("(mark§(2, %s) %s mark§(3, %s))", sub(t), pick(g, "==", "!="), sub(t))
		})
}

// reference returns a slice or a pointer that shares memory with something else, or "".
func (g *generator) reference(t *typ, sub func(*typ) string) string {
	switch t.kind {
	case slice:
		return g.choose(
			func() string { return fmt.Sprintf("append(%s[:1:1], %s)", sub(t), sub(t.elem)) },
			func() string { return sub(t) + "[:1]" },
			func() string {
				return fmt.Sprintf("apply§(%s, func(x %s) %[2]s { return %s })", sub(t), t.elem.name, sub(t.elem))
			})
	case pointer:
		return "(&" + g.place(t.elem, true) + ")"
	default:
		return ""
	}
}

// readFrom returns a value of type t from a map, a closure or a method, or "".
func (g *generator) readFrom(t *typ, depth int) string {
	for _, i := range g.Perm(len(g.types)) {
		switch from := g.types[i]; {
		case from.elem == t && from.kind == table:
			return fmt.Sprintf("%s[%d]", g.variable(from), g.IntN(4))
		case from.elem == t && from.kind == closure:
			return fmt.Sprintf("mark§(4, %s)()", g.expr(from, depth))
		case t == floatType && (from == g.shape || from.methods != nil):
			receiver := fmt.Sprintf("mark§(5, %s)", g.expr(from, depth))
			if g.oneIn(3) {
				return fmt.Sprintf("%s.area(%s, %s)", from.name, receiver, g.expr(intType, depth))
			}
			return fmt.Sprintf("%s.area(%s)", receiver, g.expr(intType, depth))
		}
	}
	return ""
}

// callFor returns a call whose one result has type t, or "".
func (g *generator) callFor(t *typ, depth int) string {
	for _, i := range g.Perm(len(g.functions)) {
		if f := g.functions[i]; len(f.results) == 1 && f.results[0] == t {
			return g.call(f, depth)
		}
	}
	return ""
}

func (g *generator) call(f *function, depth int) string {
	params, dots := f.params, ""
	if f.variadic && g.oneIn(2) {
		dots = "..."
	} else if f.variadic {
		elem := params[len(params)-1].elem
		params = append(slices.Clone(params[:len(params)-1]), elem, elem)
	}
	return f.name + "(" + list(params, func(t *typ) string { return g.expr(t, depth) }) + dots + ")"
}
