package smith

import (
	"fmt"
	"slices"
	"strings"
)

// target returns a place of type t that may be assigned.
func (g *calculator) target(t *typ) string {
	if !g.oneIn(4) {
		return g.inScope(t, true)
	}
	options := []string{"state§.inner.of" + t.name, "state§.list[#4].row" + t.name + "[#3]", "state§.list[#4].of" + t.name}
	if t == floatType {
		options = append(options, "rows§[#3][#3]", "points§[#3][#3]", "frame§[#3][1]", "big§[#3][#9]", "ring§.data[0]")
	}
	return g.fill(g.oneOf(options...), 0)
}

func (g *calculator) inScope(t *typ, assign bool) string {
	found := slices.DeleteFunc(slices.Clone(g.scope), func(v variable) bool { return v.t != t || assign && v.fixed })
	return pick(&g.generator, found...).name
}

// fill completes a form: #n is an index below n, and $f, $i, $z and $v are a float64, an int, a complex128 and a geom.Vec.
func (g *calculator) fill(form string, depth int) string {
	var text strings.Builder
	for i := 0; i < len(form); i++ {
		if form[i] != '#' && form[i] != '$' {
			text.WriteByte(form[i])
			continue
		}
		i++
		switch c := form[i]; {
		case c == 'f':
			text.WriteString(g.bounded(floatType, depth))
		case c == 'i':
			text.WriteString(g.term(intType, depth))
		case c == 'z':
			text.WriteString(g.fill("complex($f, $f)", depth-1))
		case c == 'v':
			text.WriteString(g.fill(g.oneOf("(geom.Vec{$f, $f, 1})", "points§[#3]", "frame§[#3]"), depth-1))
		case g.oneIn(3):
			fmt.Fprint(&text, g.IntN(int(c-'0')))
		default:
			fmt.Fprintf(&text, "int(uint(%s) %% %c)", g.inScope(intType, false), c)
		}
	}
	return text.String()
}

var statementForms = []string{
	"rows§[0] = append(rows§[0], $f, $f)",
	"rows§[#3] = append(rows§[#3][:3:3], rows§[#3][1:3]...)",
	"rows§[1], rows§[2] = rows§[2], rows§[1]",
	"{ s := make([]float64, 3+#3, 7); s[#3] = $f; note§(total§(s...)); count§(uint64(copy(s[1:], rows§[#3]) + cap(s[2:]))); rows§[2] = s }",
	"{ s := []float64{$f, $f, 2}; s[#3]++; for _, x := range s[1:] { note§(x) } }",
	"{ s := make([]int32, 4); s[#4] += int32($i); count§(uint64(s[1] + s[2])) }",
	"ring§ = &link§{next: ring§, data: []float64{$f}, name: ring§.name[:min(len(ring§.name), 3)] + \"π\"}",
	"if l := ring§.next; l != nil { ring§.next, l.next, ring§ = l.next, ring§, l }",
	"{ l := link§{data: rows§[1]}; l.next = &l; note§(l.total()); if at§($i, 3) == 0 { l.next = ring§; l.data = []float64{4}; ring§ = &l } }",
	"{ r := state§.list[#4]; r.bump($i); note§(r.sum()); state§.list[#4] = r }",
	"{ var r record§; r.bump($i); r.bump(1); count§(uint64(r.ofint + r.rowint[1])) }",
	"{ p := &state§.list[#4]; p.bump($i); if *p == state§.list[#4] { count§(1) } }",
	"state§.list = append(state§.list[1:], state§.inner)",
	"points§[#3] = $v.Cross($v).Scale(0.01).Add($v).Sub($v)",
	"{ m := $v.Outer($v).Add(frame§).Mul(frame§.T()).Sub(geom.Identity()).Inverse(); note§(m.Det()); note§(m.Dot(frame§)); note§(m.Scale($f).Trace()) }",
	"{ v := frame§.Apply($v); for _, x := range v { note§(x) } }",
	"note§(geom.Jacobian(func(x geom.Vec) geom.Vec { return x.Scale(x[0] + $f) }, $v, 2, 0.25)[1][#2])",
	"note§(geom.Shape(func(x geom.Vec) float64 { return x.Norm() - $f }).Union(geom.Ball($v, 1))($v))",
	"dense§.Set(#3, #4, $f)",
	"vector§.SetVec(#3, $f)",
	"sort.Slice(rows§[1], func(a, b int) bool { return tame§(rows§[1][a]) < tame§(rows§[1][b]) })",
	"{ sum := 0.0; add := func(x float64) float64 { sum += x; return sum }; add($f); note§(add($f)); note§(sum) }",
	"{ var fs []func() int; for k := range 3 { fs = append(fs, func() int { k++; return k }) }; count§(uint64(fs[#3]() + fs[1]())) }",
	"{ f := func(x float32, n int8, on bool) (int16, float32) { if on { n = -n }; return int16(n) - 9, x / 3 }; n, x := f(float32($f), int8($i), $f > 1); count§(uint64(n)); note§(float64(x)) }",
	"{ a := big§; a[#3][#9] = $f; big§[1] = a[#3]; for _, x := range a[0][:4] { note§(x) } }",
	"{ f := laws§[#5].stress; note§(f($f)) }",
	"sparse§[[2]int32{int32(#3), 1}] += $f",
	"{ x, ok := sparse§[[2]int32{int32(#4), 1}]; note§(x); if ok { count§(uint64(len(sparse§))) } }",
	"clear(rows§[2][#3:3])",
	"func() { defer func() { fmt.Println(recover()) }(); for k := range 3 { rows§[1][k*#3*9-#2]++; count§(uint64(7 / (k - #4))) } }()",
	"func() { defer func() { fmt.Println(recover()) }(); l := ring§; for range #4 { l = l.next }; note§(l.data[:1:1][#2:][0]); dense§.At(#4, #5) }()",
	"if at§($i, 16) == 0 { fmt.Println(digest§) }",
	"if !swept§ { swept§ = true; runtime.GC() }",
	"{ type grid struct{ n [2]int; data []float64 }; g := grid{data: rows§[1]}; p := &g.data[#3]; g.n[#2]++; *p += float64(g.n[1]) }",
}

var floatForms = []string{
	"math.Sqrt($f)", "math.Floor($f)", "math.Ceil($f)", "math.Trunc($f)", "math.Round($f)", "math.RoundToEven($f)", "math.Abs($f)",
	"math.Sin($f)", "math.Exp($f)", "math.Pow($f, 2)", "math.Atan2($f, $f)", "math.Copysign($f, $f)", "math.Max($f, math.Log($f))",
	"math.Min(math.Log($f), $f)", "math.Ldexp($f, #4)", "math.Inf(#3-1)", "math.Float64frombits(math.Float64bits($f) ^ 5)",
	"cmplx.Abs($z)", "real(cmplx.Sqrt($z))", "imag(cmplx.Conj($z))", "$v.Dot($v)", "$v.Norm()", "dense§.At(#3, #4)", "vector§.AtVec(#3)",
	"random§.Float64()", "random§.NormFloat64()", "laws§[#5].stress($f)", "state§.list[#4].sum()", "ring§.total()",
}

var intForms = []string{"random§.IntN(9)", "bits.OnesCount(uint($i))", "len(rows§[#3])", "int(math.Floor($f))", "int(\"grid\"[#4])"}

// bounded is term, kept from becoming infinite for good.
func (g *calculator) bounded(t *typ, depth int) string {
	if t.kind != float {
		return g.term(t, depth)
	}
	return fmt.Sprintf("%s(mild§(float64(%s)))", t.name, g.term(t, depth))
}

// term returns an expression of type t that is not constant.
func (g *calculator) term(t *typ, depth int) string {
	if depth <= 0 {
		if g.oneIn(4) {
			return g.target(t)
		}
		return g.inScope(t, false)
	}
	x, y := g.term(t, depth-1), g.term(t, depth-1-g.IntN(2))
	switch choice := g.IntN(12); {
	case choice == 0:
		for _, f := range g.functions {
			if f.results[0] == t && g.oneIn(2) {
				return f.name + "(" + list(f.params, func(t *typ) string { return g.term(t, depth-1) }) + ")"
			}
		}
		return "(-" + x + ")"
	case choice <= 2:
		return g.converted(t, depth-1)
	case choice == 3 && t == floatType:
		return g.fill(g.oneOf(floatForms...), depth-1)
	case choice == 3 && t == intType:
		return g.fill(g.oneOf(intForms...), depth-1)
	case choice == 4 && t.number():
		return fmt.Sprintf(g.oneOf("min(%s, %s)", "max(%s, %s)", "clamp§(%s, 1, %s)", "total§(%s, %s)", "power§(%s-%s, 2)"), x, y)
	case choice <= 7:
		y = g.number(t)
	}
	ops := []string{"+", "-", "*", "/"}
	if t.integer() {
		ops = append(ops, "%", "&", "|", "^", "&^", "<<", ">>", "^^")
	}
	switch op := g.oneOf(ops...); {
	case op == "^^":
		return "(^" + x + ")"
	case op == "<<" || op == ">>":
		return fmt.Sprintf("(%s %s %s)", x, op, g.oneOf("1", "7", "33", "64", "(uint8("+g.term(intType, depth-1)+") % 70)"))
	case t.integer() && (op == "/" || op == "%") && strings.ContainsAny(y, "§vl"):
		return fmt.Sprintf("(%s %s (%s | 1))", x, op, y)
	case g.oneIn(4) && op != "/" && op != "%":
		return fmt.Sprintf("%s(%s %s %s)", t.name, y, op, x)
	case t.integer() && (op == "/" || op == "%"):
		return fmt.Sprintf("(%s %s %s)", x, op, g.number(t))
	default:
		// The conversion keeps a processor with fused multiply-add from using it.
		return fmt.Sprintf("%s(%s %s %s)", t.name, x, op, y)
	}
}

// converted returns a value of another type as a t.
func (g *calculator) converted(t *typ, depth int) string {
	switch from := g.kind(); {
	case t.kind == complexKind && from.kind != complexKind:
		return t.name + "(" + g.fill("$z", depth+1) + ")"
	case t.kind != complexKind && from.kind == complexKind:
		return fmt.Sprintf("%s(tame§(float64(%s(%s))))", t.name, g.oneOf("real", "imag"), g.term(from, depth))
	case t.integer() && !from.integer():
		return fmt.Sprintf("%s(tame§(float64(%s)))", t.name, g.term(from, depth))
	default:
		return t.name + "(" + g.term(from, depth) + ")"
	}
}

func (g *calculator) test(depth int) string {
	if depth > 1 {
		return fmt.Sprintf("(%s%s %s %s)", g.oneOf("", "!"), g.test(depth-1), g.oneOf("&&", "||", "!="), g.test(depth-1))
	}
	if t := g.kind(); !t.number() {
		return fmt.Sprintf("(%s %s %s)", g.term(t, 1), g.oneOf("==", "!="), g.term(t, 0))
	}
	t := g.real()
	return fmt.Sprintf("(%s %s %s)", g.term(t, 1), g.oneOf("<", "<=", ">", ">=", "==", "!="), g.oneOf(g.term(t, 1), g.number(t)))
}
