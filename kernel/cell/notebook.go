package cell

import (
	"context"
	"errors"
	"go/types"
	"os"
	"reflect"
	"slices"
	"sync"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/habit"
	"piclab/kernel/cell/internal/lower"
	"piclab/kernel/cell/internal/native"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/syntax"
	"piclab/stdlib"
)

// compiler guards all checking and lowering, since notebooks share the types of imported packages.
// It is not held while a cell runs.
var compiler sync.Mutex

// Notebook is the state that lasts from cell to cell. It runs one cell at a time; Complete, Inspect
// and Names may be called meanwhile.
type Notebook struct {
	env    *check.Env
	linker *lower.Linker
	habits habit.Finder
	// native compiles native cells, unless unavailable says why it cannot.
	native      *native.Compiler
	unavailable error
	last        any // the last result, which cells read as _

	life context.Context // ends with Close
	end  context.CancelFunc

	mu     sync.Mutex
	runs   []*rt.Run // those that may still have goroutines
	closed bool
}

// New returns an empty notebook.
func New() *Notebook {
	life, end := context.WithCancel(context.Background())
	return &Notebook{env: check.NewEnv(), linker: lower.NewLinker(stdlib.Symbol), life: life, end: end}
}

// Context returns the context of the cell to which the calling goroutine belongs.
func Context() context.Context { return rt.Context() }

// Seed seeds the functions of math/rand and math/rand/v2, for the cells of every notebook.
func Seed(seed int64) { rt.Seed(seed) }

// Run runs a cell. Cancelling ctx interrupts it, and Run then returns within about half a second.
// The context that the cell sees has the values of ctx, and unless it was interrupted lasts until Close.
// The error is an *Error. A cell that does not compile changes nothing; one that fails later keeps
// its declarations, and the variables that it had defined by then.
func (n *Notebook) Run(ctx context.Context, c Cell) (Result, error) {
	if err := n.prepare(ctx, c); err != nil {
		return Result{}, err
	}
	unit, program, err := n.compile(c, false, nil)
	if err != nil {
		return Result{}, compileError(err)
	}
	return n.finish(ctx, c, unit, program)
}

// finish runs a cell whose declarations have been committed, and defines its variables.
func (n *Notebook) finish(ctx context.Context, c Cell, unit *check.Unit, program *lower.Program) (Result, error) {
	err := n.run(ctx, c, unit.Cell.Program, program.Run)

	compiler.Lock()
	notes := slices.Concat(n.habits.Notes(unit), native.Notes(unit), unit.Finish(program.Ran, program.Initialised))
	if values := program.Values(); err == nil && len(values) > 0 {
		unit.KeepResult(len(values))
		n.last = values[0]
	}
	if len(unit.Cell.Decls) == 0 {
		n.env.Files.Forget(unit.Cell)
	}
	compiler.Unlock()
	for _, note := range notes {
		c.note(note)
	}
	if err != nil {
		return Result{}, err
	}
	return Result{Values: program.Values()}, nil
}

// Repeat compiles statements once and returns a function that runs them a number of times. The names
// that they define do not enter the notebook.
func (n *Notebook) Repeat(ctx context.Context, c Cell) (func(times int) error, error) {
	_, program, err := n.compile(c, true, nil)
	if err != nil {
		return nil, compileError(err)
	}
	return func(times int) error {
		return n.run(ctx, c, false, func() {
			for range times {
				program.Run()
			}
		})
	}, nil
}

// Call runs compiled code that may call the notebook's functions and methods, guarded as a cell is.
// If it is interrupted, f may still be running when Call returns.
func (n *Notebook) Call(ctx context.Context, f func()) error {
	return n.run(ctx, Cell{}, false, f)
}

// compile takes a cell up to the point of running, and commits its declarations, unless it is only
// to be repeated. If build is not nil, the cell is native, and that compiles it.
func (n *Notebook) compile(c Cell, repeated bool, build *nativeBuild) (unit *check.Unit, program *lower.Program, err error) {
	if err := rtype.Supported(); err != nil {
		return nil, nil, err
	}
	compiler.Lock()
	defer compiler.Unlock()
	parsed, err := n.env.Files.Parse(&syntax.Source{Name: c.Name, Text: c.Source})
	if err == nil && repeated && len(parsed.Decls) > 0 {
		err = errors.New("only statements can be repeated; declare types, constants and functions in a cell of their own")
	}
	if err == nil && build != nil {
		build.kept.Omit(parsed)
	}
	if err == nil {
		unit, err = n.env.Check(parsed, build != nil)
	}
	if err == nil {
		err = n.linker.SupplyResult(unit, n.last)
	}
	if err == nil && build != nil {
		err = build.run(unit)
	}
	if err == nil {
		if repeated {
			unit.Privatize()
			parsed.Quiet = true
		}
		program, err = n.linker.Compile(unit)
	}
	if err != nil || repeated {
		if unit != nil {
			unit.Rollback()
		}
		n.env.Files.Forget(parsed)
		return unit, program, err
	}
	unit.Commit()
	if program.Revised {
		var values []reflect.Value
		for _, v := range n.variables() {
			values = append(values, n.env.Entity(v).Storage.Elem())
		}
		rt.Migrate(values)
	}
	return unit, program, nil
}

func (n *Notebook) variables() (vars []*types.Var) {
	for _, obj := range n.env.Objects() {
		if v, ok := obj.(*types.Var); ok && v.Pkg() == n.env.Package() {
			vars = append(vars, v)
		}
	}
	return vars
}

// note writes lines to the cell's standard error.
func (c Cell) note(lines ...string) {
	for _, line := range lines {
		if c.Stream != nil {
			c.Stream(Stderr, []byte(line+"\n"))
		} else {
			_, _ = os.Stderr.WriteString(line + "\n") // There is nowhere else to say it.
		}
	}
}
