package smith

import (
	"fmt"
	"strings"
)

const (
	exprDepth    = 2
	deepestBlock = 2
)

func (g *generator) value(t *typ) string { return g.expr(t, exprDepth) }

func (g *generator) statements(n int) string {
	g.depth++
	defer func() { g.depth-- }()
	lines := make([]string, n)
	for i := range lines {
		lines[i] = g.statement()
	}
	return strings.Join(lines, "\n")
}

// block returns statements in a scope of their own, in which the variables are declared.
func (g *generator) block(vars ...variable) string {
	defer func(n int) { g.scope = g.scope[:n] }(len(g.scope))
	uses := g.introduce(vars...)
	return uses + "\n" + g.statements(1+g.IntN(2)) + "\n"
}

// introduce puts variables in scope, and returns what keeps the compiler from calling them unused.
func (g *generator) introduce(vars ...variable) (uses string) {
	for _, v := range vars {
		g.scope, uses = append(g.scope, v), uses+"; _ = "+v.name
	}
	return uses
}

func (g *generator) fresh(t *typ) variable { return variable{name: g.name("v"), t: t} }

// show prints an expression of type t.
func (g *generator) show(e string, t *typ) string {
	switch t.kind {
	case pointer:
		e = "*" + e
	case closure:
		e += "()"
	default:
	}
	return fmt.Sprintf("fmt.Printf(\"%s\\n\", %s)", pick(g, "%v", "%+v", "%T %[1]v", "%#v"), e)
}

func (g *generator) statement() string {
	options := []func() string{g.definition, g.definition, g.assignment, g.assignment, g.tuple, g.callStatement, g.mapStatement, g.jump, func() string {
		t := pick(g, g.types...)
		return g.show(g.printable(t, exprDepth), t)
	}}
	if g.depth < deepestBlock {
		options = append(options, g.ifStatement, g.loop, g.loop, g.switchStatement, g.typeSwitch, g.closureStatement, g.deferStatement, g.recovery)
	}
	return g.choose(options...)
}

func (g *generator) definition() string {
	v := g.fresh(pick(g, g.types...))
	value := g.value(v.t)
	// An inner block may hide a variable with another of the same type.
	if outer := pick(g, g.scope...); g.depth > 0 && outer.t == v.t && g.depth < deepestBlock {
		return "{ " + outer.name + " := " + value + g.block(variable{name: outer.name, t: v.t}) + "}"
	}
	forms := []string{v.name + " := " + value, "var " + v.name + " = " + value, "var " + v.name + " " + v.t.name + " = " + value}
	if v.t.kind <= record {
		forms = append(forms, "var "+v.name+" "+v.t.name)
	}
	if v.t.number() {
		forms = append(forms, "var "+v.name+" "+v.t.name+" = "+g.constant(v.t))
	}
	return pick(g, forms...) + g.introduce(v)
}

func (g *generator) assignment() string {
	t := pick(g, g.types...)
	target := g.place(t, true)
	switch {
	case !t.number() || g.oneIn(2):
		return target + " = " + g.value(t)
	case g.oneIn(4):
		return target + pick(g, "++", "--")
	case t.integer():
		return target + pick(g, " += ", " -= ", " *= ", " ^= ", " |= ", " &^= ") + g.value(t)
	default:
		return target + pick(g, " += ", " -= ", " /= ") + g.value(t)
	}
}

func (g *generator) tuple() string {
	t, u := pick(g, g.types...), pick(g, g.types...)
	a, b := g.place(t, true), g.place(t, true)
	if g.oneIn(2) {
		return fmt.Sprintf("%s, %s = %[2]s, %[1]s", a, b)
	}
	return fmt.Sprintf("%s, %s, %s = %s, %s, %s", a, g.place(u, true), b, g.value(t), g.value(u), pick(g, a, g.value(t)))
}

func (g *generator) callStatement() string {
	if t := g.typeWith(func(t *typ) bool { return t.number() || t.mutators != nil }); t.mutators != nil && g.oneIn(2) {
		m := t.mutators[0]
		if g.oneIn(3) {
			// A method value keeps the receiver that it was bound to.
			bound, place := g.name("m"), g.place(t, true)
			return fmt.Sprintf("{ %s := %s.area; %[2]s.%s; fmt.Println(%[1]s(1)) }", bound, place, g.call(m, 1))
		}
		return g.place(t, true) + "." + g.call(m, 1)
	}
	if len(g.functions) == 0 {
		return ""
	}
	f := pick(g, g.functions...)
	call := g.call(f, 1)
	switch {
	case len(f.results) == 0:
		return call
	case g.oneIn(3):
		return "fmt.Println(" + call + ")"
	case g.oneIn(2):
		return list(f.results, func(t *typ) string { return pick(g, g.place(t, true), g.place(t, true), "_") }) + " = " + call
	}
	var vars []variable
	for _, t := range f.results {
		vars = append(vars, g.fresh(t))
	}
	return list(vars, func(v variable) string { return v.name }) + " := " + call + g.introduce(vars...)
}

func (g *generator) mapStatement() string {
	t := g.typeWith(func(t *typ) bool { return t.kind == table })
	m, key := g.variable(t), g.IntN(4)
	return g.choose(
		func() string { return fmt.Sprintf("%s[%d] = %s", m, key, g.value(t.elem)) },
		func() string { return fmt.Sprintf("delete(%s, %d)", m, key) },
		func() string {
			return fmt.Sprintf("%s, %s = %s[%d]", g.place(t.elem, true), g.place(boolType, true), m, key)
		},
		func() string {
			if !t.elem.number() {
				return ""
			}
			return fmt.Sprintf("%s[%d] += %s", m, key, g.value(t.elem))
		})
}

func (g *generator) returnStatement() string {
	f := g.inside
	if f.named != nil && g.oneIn(3) {
		return "return"
	}
	return "return " + list(f.results, g.value)
}

func (g *generator) jump() string {
	var jumps []string
	if g.inside != nil {
		jumps = append(jumps, g.returnStatement())
	}
	for _, label := range g.loops {
		jumps = append(jumps, "break", "continue", "break "+label, "continue "+label)
	}
	if jumps == nil {
		return ""
	}
	return fmt.Sprintf("if %s { %s }", g.value(boolType), pick(g, jumps...))
}

func (g *generator) ifStatement() string {
	v := g.fresh(g.plainType())
	text := fmt.Sprintf("if %s := %s; %s {%s}", v.name, g.value(v.t), g.value(boolType), g.block(v))
	if g.oneIn(3) {
		text += fmt.Sprintf(" else if %s {%s}", g.value(boolType), g.block())
	}
	if g.oneIn(2) {
		text += " else {" + g.block(v) + "}"
	}
	return text
}

func (g *generator) loop() string {
	label, i := g.name("L"), variable{g.name("i"), intType, true}
	over := g.typeWith(func(t *typ) bool { return t.kind == slice || t.kind == array || t.kind == table })
	x := g.fresh(over.elem)
	head, vars := "", []variable{i, x}
	switch {
	case g.oneIn(4):
		head, vars = fmt.Sprintf("%s := 0; %[1]s < %d; %[1]s++", i.name, 1+g.IntN(3)), vars[:1]
	case g.oneIn(4):
		head, vars = fmt.Sprintf("%s := range index§(%s, 4)", i.name, g.value(intType)), vars[:1]
	case over.kind == table:
		head, vars = fmt.Sprintf("_, %s := range keys§(%s)", i.name, g.value(over)), vars[:1]
	case over.kind == slice && g.oneIn(2):
		head = fmt.Sprintf("%s, %s := range each§(%s)", i.name, x.name, g.value(over))
	default:
		head = fmt.Sprintf("%s, %s := range %s", i.name, x.name, g.value(over))
	}
	g.loops = append(g.loops, label)
	defer func() { g.loops = g.loops[:len(g.loops)-1] }()
	return fmt.Sprintf("%s: for %s {\nif fuel§--; fuel§ < 0 { break %[1]s }%[3]s}", label, head, g.block(vars...))
}

func (g *generator) switchStatement() string {
	tag, t := "", boolType
	if g.oneIn(2) {
		t = pick(g, g.numbers...)
		tag = g.value(t)
	}
	n, otherwise := 2+g.IntN(2), g.IntN(4)
	text := "switch " + tag + " {\n"
	for i := range n {
		if i == otherwise {
			text += "default:"
		} else {
			text += "case " + list([]*typ{t, t}[g.IntN(2):], func(t *typ) string { return g.expr(t, 1) }) + ":"
		}
		if text += g.block(); i < n-1 && g.oneIn(4) {
			text += "fallthrough\n"
		}
	}
	return text + "}"
}

func (g *generator) typeSwitch() string {
	order := g.Perm(len(g.shapes))
	a, b, c := g.shapes[order[0]], g.shapes[order[1]], g.shapes[order[2]]
	subject := g.printable(pick(g, a, b, c, g.plainType(), pick(g, g.types...)), 1)
	v := g.fresh(a)
	return fmt.Sprintf("switch %s := any(%s).(type) {\ncase %s:%scase %s, %s, nil: fmt.Printf(\"%%T\\n\", %[1]s)\ncase fmt.Stringer: fmt.Println(%[1]s.String())\ncase int:%[7]s}",
		v.name, subject, a.name, g.block(v), b.name, c.name, g.block(variable{name: v.name, t: intType}))
}

// closureStatement makes a closure that changes what it captures, and keeps it for later.
func (g *generator) closureStatement() string {
	t := g.typeWith(func(t *typ) bool { return t.kind == closure })
	return g.place(t, true) + " = " + g.define(&function{results: []*typ{t.elem}}, nil, "")
}

func (g *generator) deferStatement() string {
	switch t := g.plainType(); {
	case g.inside == nil:
		return g.define(&function{}, nil, "") + "()"
	case g.oneIn(2):
		return "defer " + g.show(g.printable(t, 1), t)
	default:
		return fmt.Sprintf("defer %s(%s)", g.define(&function{params: []*typ{t}}, nil, ""), g.value(t))
	}
}

// recovery does something that may panic, and prints the panic.
func (g *generator) recovery() string {
	s := g.typeWith(func(t *typ) bool { return t.kind == slice })
	n := g.fresh(intType)
	risk := pick(g,
		fmt.Sprintf("fmt.Println(%s[%s])", g.variable(s), n.name),
		fmt.Sprintf("fmt.Println(slices.Clip(%s)[%s:])", g.variable(s), n.name),
		fmt.Sprintf("fmt.Println(7 / %s, 1)", n.name),
		fmt.Sprintf("fmt.Println(1 << %s)", n.name),
		fmt.Sprintf("fmt.Println(len(make([]int, %s)))", n.name),
		fmt.Sprintf("fmt.Println(any(%s).(%s))", g.variable(g.plainType()), g.plainType().name),
		fmt.Sprintf("panic(%s)", g.variable(g.plainType())))
	return fmt.Sprintf("func() { defer func() { fmt.Println(recover()) }(); %s := %s %% 3; _ = %[1]s; %[3]s }()", n.name, g.value(intType), risk)
}
