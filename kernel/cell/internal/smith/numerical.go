package smith

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Numerical returns the program for a seed that is made of what compiled loops cover: long expressions in every numeric
// type, more live variables than there are registers, and the containers, calls and packages of numerical code.
func Numerical(seed uint64) Program {
	g := &calculator{generator: generator{Rand: rand.New(rand.NewPCG(seed, 3)), program: Program{Seed: seed}}}
	g.program.Imports = numericalImports
	g.kinds = []*typ{intType, floatType}
	for _, i := range g.Perm(len(otherTypes))[:4] {
		g.kinds = append(g.kinds, otherTypes[i])
	}
	g.declare(numericalSupport)
	g.declareState()
	for range 3 + g.IntN(3) {
		g.declareHelper()
	}
	g.declare("func kernel§(turns int) {\nif turns == 3 { collect§() }\n%s\n}", g.body(10+g.IntN(20), "turns"))
	g.program.Statements = []string{
		"kernel§(3)", "{\n" + g.body(g.IntN(8), "2") + "\n}", "kernel§(2)",
		"fmt.Println(digest§, state§.inner, len(rows§[0]), ring§.total())",
	}
	g.program.resolve()
	return g.program
}

const numericalImports = `import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"runtime"
	"sort"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
)
var _, _, _, _, _ = bits.Len, cmplx.Abs, runtime.GC, sort.Slice, math.Abs
`

// numericalSupport is in every such program. The digest takes all NaNs for one, since their bits depend on the order of operands.
const numericalSupport = `var digest§ uint64 = 14695981039346656037
func note§(x float64) { if x != x { x = 0.5 }; digest§ = (digest§ ^ math.Float64bits(x)) * 1099511628211; digest§ ^= digest§ >> 29 }
func count§(n uint64) { digest§ = (digest§^n)*1099511628211 + 1 }
func tame§(x float64) float64 { if math.IsNaN(x) { return 7 }; return max(0, min(math.Abs(x), 100)) }
func mild§(x float64) float64 { if x > -1e6 && x < 1e6 { return x }; return 1.5 }
// collect has the collector mark while the statements after it run, unless they are interpreted.
func collect§() { if os.Getenv("PICLAB_LOOPS") != "off" { go runtime.GC(); runtime.Gosched() } }
var swept§ bool
func at§(i, n int) int { return int(uint(i) % uint(n)) }
type real§ interface{ ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64 }
func clamp§[T real§](x, lo, hi T) T { if x < lo { return lo } else if x > hi { return hi }; return x }
func total§[T real§](xs ...T) (s T) { for _, x := range xs { s += x }; return s }
func power§[T real§](x T, n int) T { if n <= 0 { return 1 }; return T(x * power§(x, n-1)) }
func swapped§[A, B any](a A, b B) (B, A) { return b, a }
type link§ struct { next *link§; data []float64; name string }
func (l *link§) total() (s float64) { for i := 0; i < 6 && l != nil; i, l = i+1, l.next { s += total§(l.data...) + float64(len(l.name)) }; return s }
type law§ interface{ stress(x float64) float64 }
type spring§ struct{ k, rest float64 }
type damper§ float32
type counter§ struct{ calls int }
type wrapped§ struct{ spring§ }
func (s spring§) stress(x float64) float64 { return s.k * (x - s.rest) }
func (d damper§) stress(x float64) float64 { return float64(d) * x }
func (c *counter§) stress(x float64) float64 { c.calls++; return x + float64(c.calls) }
var laws§ = []law§{spring§{2, 1}, damper§(0.3), &counter§{}, wrapped§{spring§{3, -1}}, &spring§{1, 4}}
var ring§ = &link§{data: []float64{1, 2}}
var rows§ = [][]float64{{1, 2, 3}, {4, 5, 6, 7}, make([]float64, 3, 9)}
var points§ = []geom.Vec{{1, 2, 3}, {-0.5, 0.25, 4}, {0.1, 0, 0}}
var frame§ = geom.Mat{{1, 0.2, 0}, {0.3, 2, 0.1}, {0, -1, 3}}
var dense§, vector§ = mat.NewDense(3, 4, nil), mat.NewVecDense(3, nil)
var big§ [3][40]float64
var sparse§ = map[[2]int32]float64{}
var random§ = rand.New(rand.NewPCG(1, 2))`

// calculator writes a numerical program.
type calculator struct {
	generator
	kinds []*typ
	// labels are those of the loops round the statement that is being written.
	labels []string
}

func (g *calculator) kind() *typ { return pick(&g.generator, g.kinds...) }

func (g *calculator) real() *typ {
	return pick(&g.generator, slices.DeleteFunc(slices.Clone(g.kinds), func(t *typ) bool { return !t.number() })...)
}

func (g *calculator) oneOf(options ...string) string { return pick(&g.generator, options...) }

// declareState declares a struct and a notebook variable for every type.
func (g *calculator) declareState() {
	var fields, values []string
	for _, t := range g.kinds {
		fields = append(fields, fmt.Sprintf("of%s %[1]s; row%[1]s [3]%[1]s", t.name))
		values = append(values, fmt.Sprintf("of%s: %s", t.name, g.number(t)))
		g.declare("var global%s§ %[1]s = %s", t.name, g.number(t))
		g.scope = append(g.scope, variable{name: "global" + t.name + "§", t: t})
	}
	g.declare("type record§ struct { %s; on bool }", strings.Join(fields, "; "))
	g.declare("var state§ = &struct{ inner record§; list []record§ }{record§{%s}, make([]record§, 4)}", strings.Join(values, ", "))
	g.declare("func (r record§) sum() float64 { return float64(r.ofint) + r.offloat64 + r.rowfloat64[1] }")
	g.declare("func (r *record§) bump(n int) { r.ofint += n; r.rowint[at§(n, 3)]++; r.on = !r.on }")
}

// number returns a constant that fits t and is not zero.
func (g *calculator) number(t *typ) string {
	switch {
	case t.kind == complexKind:
		return g.oneOf("(1.5 + 2i)", "0.25i", "(-3 - 0.1i)")
	case t.kind == float:
		return g.oneOf("0.1", "2", "-0.75", "3.5", "0.5", "1e-3", "math.Pi", "-4")
	case strings.HasSuffix(t.name, "64") || t == intType:
		return g.oneOf("1", "2", "3", "7", "8", "10", "64", "1000003", "(1 << 31)", "(1<<62 + 12345)", "math.MaxInt64")
	case t.kind == signed:
		return g.oneOf("1", "2", "3", "-1", "-7", "16", "127", "-128")
	default:
		return g.oneOf("1", "2", "3", "7", "16", "100", "255")
	}
}

// declareHelper writes a function that is small enough to be copied inline, or now and then one that is not.
func (g *calculator) declareHelper() {
	defer func(n int) { g.scope = g.scope[:n] }(len(g.scope))
	f := &function{name: g.name("fn") + "§", results: []*typ{g.kind()}}
	var params []variable
	for range 1 + g.IntN(4) {
		params = append(params, g.fresh(g.kind()))
		f.params = append(f.params, params[len(params)-1].t)
	}
	g.introduce(params...)
	var body []string
	g.depth = deepestLoop
	for range pick(&g.generator, 0, 0, 1, 5) {
		body = append(body, g.step())
	}
	g.depth = 0
	g.declare("func %s(%s) %s {\n%s\nif %s { return %s }\nreturn %s\n}", f.name, list(params, func(v variable) string { return v.name + " " + v.t.name }),
		f.results[0].name, strings.Join(body, "\n"), g.test(1), g.term(f.results[0], 1), g.term(f.results[0], 2))
	g.functions = append(g.functions, f)
}

// body declares variables, changes them in a loop, and prints a digest of them.
func (g *calculator) body(variables int, turns string) string {
	defer func(n int) { g.scope = g.scope[:n] }(len(g.scope))
	var lines, notes []string
	for range variables {
		v := g.fresh(g.kind())
		lines, notes = append(lines, fmt.Sprintf("var %s %s = %s", v.name, v.t.name, g.term(v.t, 1))), append(notes, noted(v.name, v.t))
		g.introduce(v)
	}
	lines = append(lines, "local, w := state§.inner, [2][3]float64{{1, 2}, {3, 4, 5}}")
	for _, t := range g.kinds {
		g.introduce(variable{name: "local.of" + t.name, t: t}, variable{name: "local.row" + t.name + "[1]", t: t})
		notes = append(notes, noted("local.of"+t.name, t))
	}
	i := variable{g.name("i"), intType, true}
	g.introduce(i, variable{name: "w[at§(" + i.name + ", 2)][at§(" + i.name + "+1, 3)]", t: floatType}, variable{name: "w[1][2]", t: floatType})
	lines = append(lines, fmt.Sprintf("for %s := range %s {\n_ = %[1]s\n%[3]s\n%s\n}", i.name, turns, g.steps(6+g.IntN(8)), strings.Join(notes, "; ")))
	return strings.Join(append(lines, "fmt.Println(digest§, w, local.on)"), "\n")
}

// noted returns the statement that adds a value to the digest.
func noted(e string, t *typ) string {
	switch t.kind {
	case complexKind:
		return fmt.Sprintf("note§(float64(real(%s))); note§(float64(imag(%[1]s)))", e)
	case float:
		return "note§(float64(" + e + "))"
	default:
		return "count§(uint64(" + e + "))"
	}
}

func (g *calculator) steps(n int) string {
	lines := make([]string, n)
	for i := range lines {
		lines[i] = g.step()
	}
	return strings.Join(lines, "\n")
}

const deepestLoop = 2

func (g *calculator) step() string {
	t := g.kind()
	switch g.IntN(10) {
	case 0, 1:
		return g.target(t) + " = " + g.bounded(t, 3)
	case 2:
		return g.target(t) + g.oneOf(" += ", " -= ") + g.term(t, 2)
	case 3:
		a, b, c := g.target(t), g.target(t), g.target(t)
		return g.oneOf(fmt.Sprintf("%s, %s, %s = %[2]s, %[3]s, %[1]s", a, b, c), fmt.Sprintf("%s, %s = swapped§(%[1]s, %[2]s)", a, b))
	case 4, 5, 6:
		return g.fill(g.oneOf(statementForms...), 1)
	}
	if g.depth == deepestLoop {
		return "{ x := " + g.term(t, 2) + "; " + noted("x", t) + " }"
	}
	g.depth++
	defer func(n int) { g.depth, g.scope = g.depth-1, g.scope[:n] }(len(g.scope))
	switch g.IntN(4) {
	case 0:
		return fmt.Sprintf("if %s {\n%s\n} else {\n%s\n}", g.test(2), g.steps(1+g.IntN(2)), g.steps(g.IntN(2)))
	case 1:
		return fmt.Sprintf("switch at§(%s, 4) {\ncase 0:\n%s\nfallthrough\ncase 1, 2:\n%s\n}", g.term(intType, 1), g.steps(1), g.steps(1))
	}
	label, i := g.name("L"), variable{g.name("i"), intType, true}
	head := fmt.Sprintf(g.oneOf("%s := 0; %[1]s < 3; %[1]s++", "%s := 2; %[1]s >= 0; %[1]s -= 2", "%s := range points§", "%s := range 2"), i.name)
	g.introduce(i)
	g.labels = append(g.labels, label)
	defer func() { g.labels = g.labels[:len(g.labels)-1] }()
	return fmt.Sprintf("%s: for %s {\n%s\nif %s { %s %s }\n%s\nif %s == 9 { continue %[1]s }\n}",
		label, head, g.steps(1+g.IntN(3)), g.test(1), g.oneOf("break", "continue"), g.oneOf(g.labels...), g.steps(g.IntN(2)), i.name)
}
