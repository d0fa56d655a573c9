package rt

import (
	"reflect"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/syntax"
)

// stackLimit is how much stack a cell's recursion may fill. The runtime's own limit, which is fatal,
// is raised to leave compiled code room above it.
const stackLimit = 480 << 20

var raiseStackLimit = sync.OnceFunc(func() { debug.SetMaxStack(1 << 30) })

// Func is a function of a cell. Its body can be replaced, for all that have the function already.
type Func struct {
	// Value has the function's work type, with a receiver or captured variables as first parameters.
	Value reflect.Value
	body  atomic.Pointer[Body]
}

// Body is a function as yaegi has compiled it.
type Body struct {
	Name string
	// Sites are the places that Frame.At can stand for.
	Sites []syntax.Location
	// Code takes a *Frame, then the arguments.
	Code rtype.Body
	// Direct is the compiled function of a native cell that Code calls.
	Direct reflect.Value
	// Forwards marks a generated function that only calls another, and so lets that one recover.
	Forwards bool
}

// NewFunc returns a function that has no body yet.
func NewFunc(t reflect.Type) *Func {
	raiseStackLimit()
	f := &Func{}
	f.Value = reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value { return f.call(nil, args) })
	return f
}

// SetBody defines or redefines the function.
func (f *Func) SetBody(b *Body) { f.body.Store(b) }

// Closure returns a function that takes the captured variables of f and returns a closure of type t.
func (f *Func) Closure(t reflect.Type, captured []reflect.Type) reflect.Value {
	return maker(captured, t, func(env []reflect.Value) reflect.Value {
		env = slices.Clone(env)
		return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value { return f.call(env, args) })
	})
}

// Frame is one call of a cell's function.
type Frame struct {
	// At points at the variable in which the body keeps its current site.
	At *int

	body     *Body
	g        *goroutine
	parent   *Frame
	deferrer *Frame
	deferred []deferred
	failure  *Failure
	// results points at the result variables of a function with defers, which may change them.
	results   []reflect.Value
	computing int32
}

func (f *Func) call(env, args []reflect.Value) []reflect.Value {
	g := current()
	if g == nil {
		return f.callBack(env, args)
	}
	g.poll()
	checkStack()
	body := f.body.Load()
	if strings.HasSuffix(body.Name, "Error") && yaegiIsLogging() {
		return []reflect.Value{reflect.Zero(f.Value.Type().Out(0))}
	}
	fr := &Frame{body: body, g: g, parent: g.top, computing: g.computing}
	if !fr.body.Forwards {
		fr.deferrer, g.deferrer = g.deferrer, nil
	}
	g.top = fr
	in := make([]reflect.Value, 1, 1+len(env)+len(args))
	in[0] = reflect.ValueOf(fr)
	out := fr.attempt(fr.body.Code, append(append(in, env...), args...))
	fr.finish()
	if fr.results != nil {
		out = make([]reflect.Value, len(fr.results))
		for i, p := range fr.results {
			out[i] = p.Elem()
		}
	}
	return out
}

// yaegiIsLogging reports whether the nearest of yaegi's frames is the one that calls Error on every
// panic that passes it. A cell's own method must not run for that: it may print, or panic itself.
func yaegiIsLogging() bool {
	for frame := range callers(16) {
		if name, ok := strings.CutPrefix(frame.Function, "github.com/traefik/yaegi/interp."); ok {
			return name == "runCfg.func1"
		}
	}
	return false
}

// attempt calls code, and keeps its panic in the frame.
func (fr *Frame) attempt(code rtype.Body, args []reflect.Value) (out []reflect.Value) {
	returned := false
	defer func() {
		if returned {
			return
		}
		fr.g.setComputing(fr.computing)
		if value := recover(); value != nil {
			fr.failure = fr.g.failure(value)
		} else {
			fr.failure = nil // runtime.Goexit
			fr.finish()
		}
	}()
	out = code(args)
	returned = true
	return out
}

// finish runs the deferred calls, leaves the frame, and passes on a panic that was not recovered.
func (fr *Frame) finish() {
	fr.runDeferred()
	fr.g.top = fr.parent
	if f := fr.failure; f != nil {
		fr.g.thrown = f
		if f.Kind > Failed {
			panic(f)
		}
		panic(f.Value)
	}
}

// callBack is a call on a goroutine that compiled code started. Nothing there is known to catch a
// panic, and no result may be made up, so a panic stops the cell and ends that goroutine.
func (f *Func) callBack(env, args []reflect.Value) []reflect.Value {
	g := register(currentRun())
	defer g.unregister()
	defer func() {
		if value := recover(); value != nil {
			g.run.fail(g.failure(value))
			runtime.Goexit()
		}
	}()
	return f.call(env, args)
}
