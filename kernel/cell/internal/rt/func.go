package rt

import (
	"reflect"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/loops/exec"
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
	// Entry is what compiled loops call.
	Entry *exec.Function
	body  atomic.Pointer[Body]
}

// Body is a function as yaegi or the compiled tier has compiled it.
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
	// Core is what the compiled tier was given, and Compiled what it made of that. If there is none, Refusal says why.
	Core     *core.Function
	Compiled *exec.Code
	Refusal  error
}

// SetCompiled makes b run code that the compiled tier has made of fn.
func (b *Body) SetCompiled(fn *core.Function, code *exec.Code) {
	b.Core, b.Compiled = fn, code
	b.Code = func(args []reflect.Value) []reflect.Value {
		frame, args := args[0], args[1:]
		if fn.UsesFrame {
			args = append(args, frame)
		}
		fr := frame.Interface().(*Frame)
		results := code.Call((*host)(fr), fn.Captured, args)
		fr.compiled = fr.compiled[:min(1, len(fr.compiled))] // Its deferred calls are not inside those that it made.
		return results
	}
}

// NewFunc returns a function that has no body yet.
func NewFunc(t reflect.Type) *Func {
	raiseStackLimit()
	f := &Func{}
	f.Entry = exec.NewFunction(t, (*definition)(f))
	f.Value = f.Entry.Bind(nil).Value()
	return f
}

// SetBody defines or redefines the function.
func (f *Func) SetBody(b *Body) {
	f.body.Store(b)
	if b.Compiled == nil || b.Core.UsesFrame {
		f.Entry.Define(nil, 0, b.Direct)
	} else {
		f.Entry.Define(b.Compiled, b.Core.Version, b.Direct)
	}
}

// Body returns the definition, or nil.
func (f *Func) Body() *Body { return f.body.Load() }

// FuncOf returns the function that has an entry.
func FuncOf(entry *exec.Function) *Func { return (*Func)(entry.General().(*definition)) }

// definition is a Func as an exec.General.
type definition Func

func (d *definition) Call(env, args []reflect.Value) []reflect.Value {
	return (*Func)(d).call(env, args)
}

// Closure returns a function that takes the captured variables of f and returns a closure of type t.
func (f *Func) Closure(t reflect.Type, captured []reflect.Type) reflect.Value {
	f.Entry.Captures(captured)
	return maker(captured, t, func(env []reflect.Value) reflect.Value {
		pointers := make([]exec.Slot, len(env))
		for i, p := range env {
			pointers[i].Pointer = p.UnsafePointer()
		}
		return f.Entry.Bind(pointers).Value()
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
	// compiled lists the calls that compiled loops were in when they last handed over to Go, the outermost first.
	compiled []*exec.Site
	// foreign marks the frame for which a goroutine that no cell started was registered.
	foreign bool
}

func (f *Func) call(env, args []reflect.Value) []reflect.Value {
	g := current()
	if g == nil {
		return f.callBack(env, args)
	}
	g.poll()
	checkStack()
	body := f.body.Load()
	if body.Compiled == nil && strings.HasSuffix(body.Name, "Error") && yaegiIsLogging() {
		return []reflect.Value{reflect.Zero(f.Value.Type().Out(0))}
	}
	if g.run.Profile != nil {
		body.profile(g.run.Profile)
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

func (b *Body) profile(p *Profile) {
	switch {
	case b.Refusal != nil:
		p.note(b.Sites[0], b.Name+" is interpreted, because "+b.Refusal.Error())
	case b.Compiled != nil && b.Core.UsesFrame:
		p.note(b.Sites[0], b.Name+" is entered through the interpreter, because it defers, recovers or ranges over a function")
	}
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
