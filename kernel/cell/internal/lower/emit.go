package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/syntax"
	"piclab/kernel/cell/internal/typewalk"
)

// value is an operand in the core: a symbol, a variable or a place. A place is read when its text is
// used, not when the value is made; freeze takes a copy.
type value struct {
	text string
	work reflect.Type
	// typ is nil for what only lowering sees.
	typ types.Type
	// pointer is set if the value is what that operand points to.
	pointer string
	// constant marks a symbol or a literal. yaegi folds operations on those by rules of its own, so
	// none is ever given constants alone.
	constant bool
	// temporary marks a variable that nothing else will assign during the statement.
	temporary bool
}

func (v value) String() string { return v.text }

func (v value) as(t types.Type) value {
	v.typ = t
	return v
}

var (
	intType  = reflect.TypeFor[int]()
	boolType = reflect.TypeFor[bool]()
	anyType  = types.Universe.Lookup("any").Type()
)

func literal(n int) value {
	return value{text: fmt.Sprint(n), work: intType, typ: types.Typ[types.Int], constant: true}
}

// source is one instance of a function declaration, or a cell's statements, with all the function
// literals inside.
type source struct {
	*unit
	info  *types.Info
	subst *typewalk.Subst
	// onHeap holds the variables that a closure or a pointer may outlive the call with.
	onHeap  map[*types.Var]bool
	hoisted map[ast.Expr][]value
	labels  map[*types.Label]string
	// inOrder is set for the cell's own statements, where a variable is defined before it is used.
	inOrder bool
}

func (s *source) typeOf(e ast.Expr) types.Type { return s.subst.Type(s.info.TypeOf(e)) }

// function is one function of the core.
type function struct {
	*source
	name  string
	lines []string
	sites []syntax.Location

	// A call of a yaegi function pays for each of its variables, so they are pooled by type.
	declared    []value
	free        map[reflect.Type][]value
	temporaries []value
	locals      []value
	// computed is the variable that the last line assigns the result of an operator.
	computed string

	variables map[*types.Var]value
	closures  int
	enclosing []enclosing
	exit      exit
	iteration *iteration
	// once is set for code that runs once and has no loop, which is not worth compiling.
	once bool
}

func (s *source) newFunction(name string, pos token.Pos) *function {
	return &function{
		source: s, name: name, sites: []syntax.Location{s.cell.Env.Files.Locate(pos)},
		free: map[reflect.Type][]value{}, variables: map[*types.Var]value{},
	}
}

func (f *function) emit(format string, args ...any) {
	f.lines, f.computed = append(f.lines, fmt.Sprintf(format, args...)), ""
}

func (f *function) label(name string) { f.emit("%s: ;", name) }

// site returns the statement that records where a panic would come from.
func (f *function) site(pos token.Pos) string {
	f.sites = append(f.sites, f.cell.Env.Files.Locate(pos))
	return fmt.Sprintf("at = %d", len(f.sites)-1)
}

func (f *function) at(pos token.Pos) { f.emit("%s", f.site(pos)) }

// visit notes the place that a refusal would be about.
func (f *function) visit(n ast.Node) {
	if f.cell.Env.Files.Locate(n.Pos()).Source != nil {
		f.pos = n.Pos()
	}
}

// slot takes a variable from the pool. It holds whatever it held last.
func (f *function) slot(t reflect.Type) value {
	if pool := f.free[t]; len(pool) > 0 {
		f.free[t] = pool[:len(pool)-1]
		return pool[len(pool)-1]
	}
	v := value{text: f.fresh("v"), work: t}
	f.declared = append(f.declared, v)
	return v
}

// temp returns a variable that lasts to the end of the statement.
func (f *function) temp(t reflect.Type) value {
	v := f.slot(t)
	f.temporaries = append(f.temporaries, v)
	v.temporary = true
	return v
}

// scoped runs body, and then returns to the pool the variables that it added to a list.
func (f *function) scoped(list *[]value, body func()) {
	mark := len(*list)
	body()
	for _, v := range (*list)[mark:] {
		f.free[v.work] = append(f.free[v.work], v)
	}
	*list = (*list)[:mark]
}

// compute assigns an expression to a new temporary.
func (f *function) compute(t reflect.Type, format string, args ...any) value {
	v := f.temp(t)
	f.emit("%s = "+format, append([]any{v}, args...)...)
	return v
}

// copyOf returns a temporary that holds what v is now.
func (f *function) copyOf(v value) value { return f.compute(v.work, "%s", v).as(v.typ) }

// freeze returns v as an operand that later assignments leave alone.
func (f *function) freeze(v value) value {
	if v.temporary || v.constant {
		return v
	}
	return f.copyOf(v)
}

// variable returns v as an operand that is not constant.
func (f *function) variable(v value) value {
	if v.constant {
		return f.copyOf(v)
	}
	return v
}

// store assigns a value of the place's own work type.
func (f *function) store(place, v value) {
	if v.text == f.computed && token.IsIdentifier(place.text) {
		last := &f.lines[len(f.lines)-1]
		*last, f.computed = place.text+strings.TrimPrefix(*last, v.text), ""
		return
	}
	f.emit("%s = %s", place, v)
}

// invoke calls a compiled function, and returns its results in temporaries.
func (f *function) invoke(fn value, args ...value) (results []value) {
	call := fmt.Sprintf("%s(%s)", fn, joined(args))
	if fn.work.IsVariadic() {
		call = strings.TrimSuffix(call, ")") + "...)"
	}
	for t := range fn.work.Outs() {
		results = append(results, f.temp(t))
	}
	switch {
	case len(results) == 0:
		f.emit("%s", call)
	case len(results) == 1 && results[0].work.Kind() == reflect.Func:
		// Without the brackets yaegi would replace the variable by one that cannot be assigned.
		f.emit("%s = (%s)", results[0], call)
	default:
		f.emit("%s = %s", joined(results), call)
	}
	return results
}

// apply calls a function of package rt that has one result.
func (f *function) apply(fn reflect.Value, args ...value) value {
	return f.invoke(f.export(fn), args...)[0]
}

// applyAs is apply for a function that has a role.
func (f *function) applyAs(role core.Role, fn reflect.Value, args ...value) value {
	return f.invoke(f.known(core.Meaning{Role: role}, fn), args...)[0]
}

// failIf calls a function that panics if the condition holds.
func (f *function) failIf(condition string, pos token.Pos, fail value, args ...value) {
	f.emit("if %s { %s; %s(%s) }", condition, f.site(pos), fail, joined(args))
}

func joined(values []value) string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = v.text
	}
	return strings.Join(texts, ", ")
}

// finish writes the function out as the body of fn.
func (f *function) finish(fn *rt.Func, params []value, results []reflect.Type, forwards bool) {
	name, w := f.fresh("F"), new(strings.Builder)
	fmt.Fprintf(w, "func %s(frame %s", name, f.typeName(reflect.TypeFor[*rt.Frame]()))
	for _, p := range params {
		fmt.Fprintf(w, ", %s %s", p, f.typeName(p.work))
	}
	w.WriteString(") (")
	for _, t := range results {
		w.WriteString(f.typeName(t) + ",")
	}
	// yaegi makes the variables on entry, and would make them again if it ran their declarations.
	counters := "at, ticks"
	if f.once {
		counters = "at"
	}
	fmt.Fprintf(w, ") {\ngoto start\nvar %s %s\n", counters, f.typeName(intType))
	for _, v := range f.declared {
		fmt.Fprintf(w, "var %s %s\n", v, f.typeName(v.work))
	}
	w.WriteString(strings.Join(slices.Concat([]string{"start: frame.At = &at"}, f.lines, []string{"}\n"}), "\n"))
	text := &core.Function{
		Name: f.name, Text: w.String(), Captured: len(params) - fn.Value.Type().NumIn(), Sites: f.sites,
		Statements: len(f.lines), Forwards: forwards, Version: core.NextVersion(),
	}
	f.findSymbols(text)
	f.bodies = append(f.bodies, pendingBody{fn, &rt.Body{Name: f.name, Sites: f.sites, Forwards: forwards}, name, text, f.inOrder, f.once})
}
