package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/reify"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/syntax"
)

// Linker holds the types and functions that the cells of one notebook have compiled.
type Linker struct {
	types     *reify.Types
	symbol    func(path, name string) reflect.Value
	instances map[*check.Entity][]instance
	// tabled has the functions in the method tables of the notebook's types, by the type's name.
	tabled map[string]*tabled
}

// NewLinker returns an empty Linker that finds compiled names with symbol.
func NewLinker(symbol func(path, name string) reflect.Value) *Linker {
	return &Linker{reify.New(symbol), symbol, map[*check.Entity][]instance{}, map[string]*tabled{}}
}

// Program is a cell that is ready to run.
type Program struct {
	// Revised is set if the cell has replaced a type that values may have already.
	Revised bool

	main   *rt.Func
	values atomic.Pointer[[]any]
	ran    map[*types.Var]*atomic.Bool
	ready  sync.Map // of *check.Package
}

// Run runs the cell on the calling goroutine, which must be one of an rt.Run.
func (p *Program) Run() { p.main.Value.Interface().(func())() }

// Values returns the values of the final expression, once Run has returned.
func (p *Program) Values() []any {
	if values := p.values.Load(); values != nil {
		return *values
	}
	return nil
}

// Ran reports whether the definition of one of the cell's variables has run.
func (p *Program) Ran(v *types.Var) bool { return p.ran[v] != nil && p.ran[v].Load() }

// Initialised reports whether a package that the cell imports has been initialised.
func (p *Program) Initialised(pkg *check.Package) bool {
	_, ok := p.ready.Load(pkg)
	return ok
}

// Value returns the value of a notebook variable that has been defined, under its real type.
func (l *Linker) Value(v *types.Var, e *check.Entity) reflect.Value {
	return rtype.Cast(e.Storage.Elem().Elem(), rtype.Current(l.types.Real(v.Type())))
}

// unit is the core that is made for a cell.
type unit struct {
	*Linker
	cell    *check.Unit
	program *Program

	symbols map[string]core.Symbol
	named   map[reflect.Type]string
	serial  int
	bodies  []pendingBody
	queue   []func()
	queued  map[*rt.Func]bool
	undo    []func()
	tables  []*tabled
	// instantiated counts the instances of each function that are new in this unit.
	instantiated map[*check.Entity]int
	// pos is the last place in the user's own code that lowering has been at.
	pos token.Pos
}

// Compile lowers and compiles a cell, and gives the notebook's functions their new bodies. The error
// is a syntax.Problems, and then nothing has changed.
func (l *Linker) Compile(cell *check.Unit) (*Program, error) {
	u := l.newUnit(cell)
	err := u.build(func() {
		for _, p := range cell.Packages {
			l.types.Interpret(p.Types)
		}
		u.program.Revised = len(cell.Revised) > 0 && l.types.Revise(cell.Revised)
		if cell.Compiled != nil {
			u.program.main = u.afterPackages(u.link(cell.Compiled))
		} else {
			u.program.main = u.lowerCell()
		}
		for _, e := range cell.Defined {
			u.redefine(e)
		}
	})
	return u.program, err
}

// Prepare makes the real types of notebook variables, which Value needs. The cell only lends its
// view of the notebook.
func (l *Linker) Prepare(cell *check.Unit, variables []*types.Var) error {
	return l.newUnit(cell).build(func() {
		for _, v := range variables {
			l.types.Real(v.Type())
		}
	})
}

func (l *Linker) newUnit(cell *check.Unit) *unit {
	return &unit{
		Linker: l, cell: cell, program: &Program{ran: map[*types.Var]*atomic.Bool{}},
		symbols: map[string]core.Symbol{}, named: map[reflect.Type]string{},
		instantiated: map[*check.Entity]int{}, queued: map[*rt.Func]bool{},
	}
}

// build lowers what start asks for and all that it needs, and commits it or else nothing.
func (u *unit) build(start func()) (err error) {
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		u.types.Rollback()
		for _, undo := range slices.Backward(u.undo) {
			undo()
		}
		message, ok := r.(reify.Unsupported)
		if !ok {
			message = reify.Unsupported(fmt.Sprintf("piclab failed to compile this cell (%v); please report it, and try the cell under %%%%native", r))
		}
		err = syntax.Problems{{At: u.cell.Env.Files.Locate(u.pos), Message: string(message)}}
	}()
	start()
	for {
		for _, t := range u.types.TakeUnfinished() {
			u.queue = append(u.queue, func() { u.fillMethodTable(t) })
		}
		if len(u.queue) == 0 {
			break
		}
		next := u.queue[0]
		u.queue = u.queue[1:]
		next()
	}
	u.pos = token.NoPos
	u.interpret()
	u.types.Commit()
	for _, t := range u.tables {
		u.retire(t)
	}
	return nil
}

func refuse(format string, args ...any) {
	panic(reify.Unsupported(fmt.Sprintf(format, args...)))
}

// fresh returns a name that is new in the unit.
func (u *unit) fresh(prefix string) string {
	u.serial++
	return fmt.Sprint(prefix, u.serial)
}

// typeName returns the name that the unit has for a type.
func (u *unit) typeName(t reflect.Type) string {
	if u.named[t] == "" {
		u.named[t] = u.fresh("T")
		u.symbols[u.named[t]] = core.Symbol{Value: reflect.Zero(reflect.PointerTo(t))}
	}
	return u.named[t]
}

// export returns a compiled value as an operand. It must not be a nil pointer, which yaegi would take
// for a type.
func (u *unit) export(v reflect.Value) value { return u.known(core.Meaning{}, v) }

// known is export for a value whose meaning the compiled tier can use.
func (u *unit) known(m core.Meaning, v reflect.Value) value {
	name := u.fresh("S")
	u.symbols[name] = core.Symbol{Value: v, Meaning: m}
	return value{text: name, work: v.Type(), constant: true}
}

// helper exports a function of package rt.
func helper[F any](u *unit, f F) value { return u.export(reflect.ValueOf(f)) }

// marked is helper for a function that has a role.
func marked[F any](u *unit, role core.Role, f F) value {
	return u.known(core.Meaning{Role: role}, reflect.ValueOf(f))
}

// slow exports a function of package rt that compiled loops have to call. A report says that the statement does this.
func (u *unit) slow(does string, f reflect.Value) value { return u.known(core.Meaning{Name: does}, f) }
