// Package smith writes random numerical Go programs, for comparing cells with the Go compiler. Every
// program compiles, ends, and prints the same each time it runs.
package smith

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Program is a generated program. All its top-level names end in its seed, so that many programs
// can share a package.
type Program struct {
	Seed uint64
	// Imports is the same for all programs of a kind.
	Imports string
	// Decls come after those that they use.
	Decls      []string
	Statements []string
}

const generalImports = "import (\n\t\"cmp\"\n\t\"fmt\"\n\t\"maps\"\n\t\"math\"\n\t\"slices\"\n)\n"

// Source returns the declarations, and the statements as a function of this name.
func (p Program) Source(name string) string {
	return fmt.Sprintf("%s\nfunc %s() {\n%s\n}\n", strings.Join(p.Decls, "\n"), name, strings.Join(p.Statements, "\n"))
}

// Main returns the program as a package main.
func (p Program) Main() string { return "package main\n" + p.Imports + p.Source("main") }

// Cells returns the program cut into cells at random places, with nothing imported.
func (p Program) Cells() (cells []string) {
	r := rand.New(rand.NewPCG(p.Seed, 2))
	for _, piece := range append(append([]string{}, p.Decls...), p.Statements...) {
		if len(cells) == 0 || r.IntN(3) == 0 {
			cells = append(cells, "")
		}
		cells[len(cells)-1] += piece + "\n"
	}
	return cells
}

type generator struct {
	*rand.Rand
	program Program
	serial  int

	types     []*typ
	numbers   []*typ
	functions []*function
	constants []string
	// shape is an interface, and shapes are the types that have its method.
	shape  *typ
	shapes []*typ

	scope []variable
	// inside is the function being written, or nil at the top level.
	inside *function
	loops  []string
	depth  int
}

type variable struct {
	name string
	t    *typ
	// fixed variables are never assigned, so that loops end.
	fixed bool
}

type function struct {
	name            string
	params, results []*typ
	named           []string
	variadic        bool
}

// Generate returns the program for a seed.
func Generate(seed uint64) Program {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1)), program: Program{Seed: seed, Imports: generalImports}}
	g.declare(support)
	g.declareConstants()
	g.declareTypes()
	g.declareGlobals()
	g.declareMethods()
	for range 1 + g.IntN(3) {
		g.declareFunction()
	}
	for range 5 + g.IntN(8) {
		g.program.Statements = append(g.program.Statements, g.statement())
	}
	for _, v := range g.scope {
		g.program.Statements = append(g.program.Statements, g.show(v.name, v.t))
	}
	g.program.Statements = append(g.program.Statements, "fmt.Println(trail§, fuel§)")
	g.program.resolve()
	return g.program
}

// resolve puts the seed into the names.
func (p Program) resolve() {
	for _, list := range [][]string{p.Decls, p.Statements} {
		for i := range list {
			list[i] = strings.ReplaceAll(list[i], "§", fmt.Sprint("_", p.Seed))
		}
	}
}

// support is in every program. § stands for the seed.
const support = `var fuel§, trail§ = 300, uint32(0)
// mark makes the order of evaluation visible.
func mark§[T any](id uint32, v T) T { trail§ = trail§*31 + id; return v }
func index§(i, n int) int { return (i%n + n) % n }
func tame§(x float64) float64 { if math.IsNaN(x) { return 7 }; return max(0, min(math.Abs(x), 100)) }
func clip§(s string) string { return s[:min(len(s), 12)] }
type number§ interface{ ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64 }
func sum§[T number§](xs ...T) (s T) { for _, x := range xs { s += x }; return }
func half§[T number§](x T) T { return x / 2 + T(3 / 2) }
func apply§[A, B any](xs []A, f func(A) B) (ys []B) { for _, x := range xs { ys = append(ys, f(x)) }; return slices.Clip(ys) }
func each§[T any](xs []T) func(func(int, T) bool) {
	return func(yield func(int, T) bool) {
		defer mark§(99, 0)
		for i, x := range slices.Clone(xs) { if !yield(i, x) { return } }
	}
}
func keys§[K cmp.Ordered, V any](m map[K]V) []K { return slices.Sorted(maps.Keys(m)) }
type pair§[A, B any] struct { first A; Second B }
func (p pair§[A, B]) swap() pair§[B, A] { return pair§[B, A]{p.Second, p.first} }
func (p *pair§[A, B]) set(a A) (old A) { old, p.first = p.first, a; return }
func join§[A, B any](a A, b B) pair§[A, B] { return pair§[A, B]{a, b} }`

func (g *generator) declare(format string, args ...any) {
	if len(args) > 0 {
		format = fmt.Sprintf(format, args...)
	}
	g.program.Decls = append(g.program.Decls, format)
}

func (g *generator) name(prefix string) string {
	g.serial++
	return fmt.Sprint(prefix, g.serial)
}

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func pick[T any](g *generator, options ...T) T { return options[g.IntN(len(options))] }

// choose runs one of the options, and another if that gives up with "".
func (g *generator) choose(options ...func() string) string {
	for _, i := range g.Perm(len(options)) {
		if text := options[i](); text != "" {
			return text
		}
	}
	return ""
}

func list[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ", ")
}
