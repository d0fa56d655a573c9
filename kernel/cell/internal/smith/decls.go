package smith

import (
	"fmt"
	"slices"
	"strings"
)

type kind int

const (
	signed kind = iota
	unsigned
	float
	complexKind
	boolean
	text
	array
	record
	// The kinds below have references, and so stand in no array or struct.
	slice
	table
	pointer
	closure
	face
)

type typ struct {
	name   string
	kind   kind
	elem   *typ
	length int
	fields []field
	// methods take the receiver first; mutators have pointer receivers and no results.
	methods, mutators []*function
}

type field struct {
	name     string
	t        *typ
	embedded bool
}

func (t *typ) integer() bool { return t.kind <= unsigned }
func (t *typ) number() bool  { return t.kind <= float }

var (
	intType    = &typ{name: "int", kind: signed}
	floatType  = &typ{name: "float64", kind: float}
	boolType   = &typ{name: "bool", kind: boolean}
	stringType = &typ{name: "string", kind: text}
	otherTypes = []*typ{
		{name: "int8", kind: signed}, {name: "int16", kind: signed}, {name: "int32", kind: signed}, {name: "int64", kind: signed},
		{name: "uint8", kind: unsigned}, {name: "uint16", kind: unsigned}, {name: "uint32", kind: unsigned}, {name: "uint64", kind: unsigned},
		{name: "float32", kind: float}, {name: "complex128", kind: complexKind}, {name: "complex64", kind: complexKind},
	}
)

func (g *generator) declareConstants() {
	a, b, c, d := g.name("k")+"§", g.name("k")+"§", g.name("k")+"§", g.name("k")+"§"
	g.declare("const (\n%s = iota*%d + 1\n%s\n_\n%s\n)", a, 1+g.IntN(3), b, c)
	g.declare("const %s = (1<<70 + %s) >> 68 / %s + 1", d, c, b)
	g.constants = []string{a, b, c, d}
}

func (g *generator) add(t *typ) *typ {
	if g.types = append(g.types, t); t.number() {
		g.numbers = append(g.numbers, t)
	}
	return t
}

// typeWith returns one of the types that satisfy ok.
func (g *generator) typeWith(ok func(*typ) bool) *typ {
	return pick(g, slices.DeleteFunc(slices.Clone(g.types), func(t *typ) bool { return !ok(t) })...)
}

func (g *generator) plainType() *typ {
	return g.typeWith(func(t *typ) bool { return t.kind <= record })
}

func (g *generator) declareTypes() {
	for _, t := range []*typ{intType, floatType, boolType, stringType} {
		g.add(t)
	}
	for _, i := range g.Perm(len(otherTypes))[:2] {
		g.add(otherTypes[i])
	}
	named := func(t typ, underlying string) {
		t.name, t.methods, t.mutators = g.name(pick(g, "T", "t"))+"§", nil, nil
		g.declare("type %s %s", t.name, underlying)
		g.shapes = append(g.shapes, g.add(&t))
	}
	for range 2 {
		base := pick(g, g.numbers...)
		named(*base, base.name)
	}
	for range 2 {
		if elem, n := g.plainType(), 1+g.IntN(3); g.oneIn(3) {
			named(typ{kind: array, elem: elem, length: n}, fmt.Sprintf("[%d]%s", n, elem.name))
			continue
		} else if g.oneIn(2) {
			g.add(&typ{name: fmt.Sprintf("[%d]%s", n, elem.name), kind: array, elem: elem, length: n})
		}
		var fields []field
		var lines []string
		if base := pick(g, g.shapes...); g.oneIn(2) {
			fields, lines = append(fields, field{base.name, base, true}), append(lines, base.name)
		}
		for range 1 + g.IntN(3) {
			f := field{name: g.name(pick(g, "F", "f")), t: g.plainType()}
			fields, lines = append(fields, f), append(lines, f.name+" "+f.t.name)
		}
		named(typ{kind: record, fields: fields}, "struct { "+strings.Join(lines, "; ")+" }")
	}
	for _, elem := range []*typ{pick(g, g.numbers...), g.plainType()} {
		g.add(&typ{name: "[]" + elem.name, kind: slice, elem: elem})
	}
	for i, prefix := range []string{"map[int]", "*", "func() "} {
		elem := g.plainType()
		g.add(&typ{name: prefix + elem.name, kind: table + kind(i), elem: elem})
	}
	g.shape = &typ{name: "shape§", kind: face}
	g.declare("type shape§ interface{ area(scale int) float64 }")
}

// declareGlobals gives every type a variable, so that an expression of any type can be made.
func (g *generator) declareGlobals() {
	for _, t := range g.types {
		v := variable{name: g.name("g") + "§", t: t}
		g.declare("var %s %s = %s", v.name, t.name, g.literal(t, 0))
		g.scope = append(g.scope, v)
	}
}

func (g *generator) declareMethods() {
	// There are many methods, so they are kept flat.
	g.depth = deepestBlock
	defer func() { g.depth = 0 }()
	for _, t := range g.shapes {
		// A struct that embeds a shape may get its methods by promotion.
		if len(t.fields) > 0 && t.fields[0].embedded && g.oneIn(2) {
			t.methods, t.mutators = t.fields[0].t.methods, t.fields[0].t.mutators
			continue
		}
		area := &function{name: "area", params: []*typ{intType}, results: []*typ{floatType}}
		g.declare("%s", g.define(area, &variable{name: "r", t: t}, t.name))
		mutator := &function{name: g.name("Change"), params: []*typ{g.plainType()}}
		g.declare("%s", g.define(mutator, &variable{name: "r", t: &typ{name: "*" + t.name, kind: pointer, elem: t}}, "*"+t.name))
		t.methods, t.mutators = []*function{area}, []*function{mutator}
		if t.number() && g.oneIn(2) {
			g.declare("func (r %s) String() string { return fmt.Sprintf(\"<%%.3g>\", float64(r)) }", t.name)
		}
	}
	first := g.shapes[0]
	g.declare("var anyShape§ shape§ = %s", g.literal(first, 0))
	g.scope = append(g.scope, variable{name: "anyShape§", t: g.add(g.shape)})
}

func (g *generator) declareFunction() {
	f := &function{name: g.name("fn") + "§"}
	for range g.IntN(4) {
		f.params = append(f.params, pick(g, g.types...))
	}
	for range g.IntN(3) + g.IntN(2) {
		f.results = append(f.results, g.plainType())
	}
	if f.variadic = g.oneIn(4); f.variadic {
		f.params = append(f.params, g.typeWith(func(t *typ) bool { return t.kind == slice }))
	}
	g.declare("%s", g.define(f, nil, ""))
	g.functions = append(g.functions, f)
}

// define writes a function, a method, or with no name a function literal.
func (g *generator) define(f *function, receiver *variable, receiverType string) string {
	defer func(scope int, inside *function, loops []string) {
		g.scope, g.inside, g.loops = g.scope[:scope], inside, loops
	}(len(g.scope), g.inside, g.loops)
	g.inside, g.loops = f, nil

	head := "func "
	if receiver != nil {
		head += "(r " + receiverType + ") "
		g.scope = append(g.scope, *receiver)
	}
	var params, results []string
	for i, t := range f.params {
		v := variable{name: g.name("p"), t: t}
		g.scope, params = append(g.scope, v), append(params, v.name+" "+t.name)
		if f.variadic && i == len(f.params)-1 {
			params[i] = v.name + " ..." + t.elem.name
		}
	}
	named := g.oneIn(2)
	for _, t := range f.results {
		if results = append(results, t.name); named {
			v := variable{name: g.name("r"), t: t}
			g.scope, f.named, results[len(results)-1] = append(g.scope, v), append(f.named, v.name), v.name+" "+t.name
		}
	}
	outOfFuel := list(f.results, func(t *typ) string { return g.literal(t, 0) })
	return fmt.Sprintf("%s%s(%s) (%s) {\nif fuel§--; fuel§ < 0 { return %s }\n%s\n%s\n}",
		head, f.name, strings.Join(params, ", "), strings.Join(results, ", "), outOfFuel, g.statements(1+g.IntN(max(1, deepestBlock+1-g.depth))), g.returnStatement())
}
