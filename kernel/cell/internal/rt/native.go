package rt

import (
	"fmt"
	"go/token"
	"log"
	"path"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"

	"piclab/kernel/cell/internal/rtype"
	"piclab/kernel/cell/internal/syntax"
)

// NativePath starts the import path of each package that a native cell is compiled into.
const NativePath = "piclab/native/"

const nativePrefix = "Xˍ"

// NativeName is how a native cell's package spells a name, so that other cells can use it.
func NativeName(name string) string {
	if token.IsExported(name) {
		return name
	}
	return nativePrefix + name
}

// nativeHooks is the struct that every native cell's package has; see package native.
type nativeHooks = struct {
	Stopping       *atomic.Int32
	Poll, Deeper   func()
	Crashed        func(any)
	Exit           func(int)
	Fatal, Fatalln func(...any)
	Fatalf         func(string, ...any)
	Must           func(error)
}

// nativeCells holds the source of each native cell, by the file name that its code has.
var nativeCells sync.Map

// ConnectNative sets the hooks of a native cell's package, and lets tracebacks find its lines.
func ConnectNative(hooks any, file string, source *syntax.Source) {
	raiseStackLimit()
	if _, connected := nativeCells.Swap(file, source); connected {
		return
	}
	*hooks.(*nativeHooks) = nativeHooks{
		Stopping: stopping, Poll: Poll, Exit: exit, Must: Must,
		Fatal:   func(a ...any) { fatal(log.Default(), fmt.Sprint(a...)) },
		Fatalln: func(a ...any) { fatal(log.Default(), fmt.Sprintln(a...)) },
		Fatalf:  func(format string, a ...any) { fatal(log.Default(), fmt.Sprintf(format, a...)) },
		Deeper: func() {
			if stopping.Load() != 0 {
				Poll()
			}
			checkStack()
		},
		Crashed: func(value any) {
			currentRun().fail((&goroutine{background: true}).failure(value))
		},
	}
}

func checkStack() {
	if rtype.StackInUse() > stackLimit {
		abort(&Failure{Kind: Overflow})
	}
}

// NativeBody returns a compiled function as the body of a Func.
func NativeBody(name string, f reflect.Value) *Body {
	return &Body{Name: name, Direct: f, Forwards: true, Code: func(args []reflect.Value) []reflect.Value {
		Begin()
		results := invoke(f, args[1:])
		End()
		return results
	}}
}

// Current returns the function that gives f as a value: the compiled code itself, if that is its body
// now, so that whoever calls the value pays nothing for it.
func (f *Func) Current() reflect.Value {
	return maker(nil, f.Value.Type(), func([]reflect.Value) reflect.Value {
		if direct := f.body.Load().Direct; direct.IsValid() {
			return direct
		}
		return f.Value
	})
}

// nativeCalls returns the innermost calls on the stack, as far as they are in native cells.
func nativeCalls() (calls []Call) {
	for frame := range callers(48) {
		if source, ok := nativeCells.Load(path.Base(frame.File)); ok {
			_, name, _ := strings.Cut(path.Base(frame.Function), ".")
			name = strings.NewReplacer(nativePrefix, "", "(*", "", ")", "", "Initˍ", "cell").Replace(name)
			calls = append(calls, Call{name, source.(*syntax.Source).Line(frame.Line)})
		}
	}
	return calls
}

// StraddlesNative reports whether one of a type and an interface is from a native cell and the other
// from an interpreted one, and the interface has a lower-case method. The two spell it differently.
func StraddlesNative(t, iface reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	for m := range iface.Methods() {
		if m.PkgPath == "main" && strings.HasPrefix(t.PkgPath(), NativePath) || strings.HasPrefix(m.Name, nativePrefix) && t.PkgPath() == "main" {
			return true
		}
	}
	return false
}

// Straddle says what StraddlesNative found, and the way round it.
const Straddle = "an interface with lower-case methods cannot span a %%native cell and an interpreted one; give its methods capital letters"
