package rt

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"reflect"
	"runtime"
	"sync"
	"time"
)

// Replacement returns what cells get in place of a compiled function or method, named as
// types.Func.FullName names it, or f itself. Those replaced could end the process, block beyond the
// reach of an interrupt, print into the wrong cell, or ignore Seed.
func Replacement(name string, f reflect.Value) reflect.Value {
	if r, ok := replacements[name]; ok {
		return reflect.ValueOf(r)
	}
	f = redefining(name, seeded(name, f))
	if size, ok := allocators[name]; ok {
		return reflect.MakeFunc(f.Type(), func(args []reflect.Value) []reflect.Value {
			reserve(name, size(args), 1)
			return invoke(f, args)
		})
	}
	return f
}

var replacements = map[string]any{
	"fmt.Print":    func(a ...any) (int, error) { return write(os.Stdout, fmt.Append(nil, a...)) },
	"fmt.Println":  func(a ...any) (int, error) { return write(os.Stdout, fmt.Appendln(nil, a...)) },
	"fmt.Printf":   func(format string, a ...any) (int, error) { return write(os.Stdout, fmt.Appendf(nil, format, a...)) },
	"fmt.Fprint":   func(w io.Writer, a ...any) (int, error) { return write(w, fmt.Append(nil, a...)) },
	"fmt.Fprintln": func(w io.Writer, a ...any) (int, error) { return write(w, fmt.Appendln(nil, a...)) },
	"fmt.Fprintf": func(w io.Writer, format string, a ...any) (int, error) {
		return write(w, fmt.Appendf(nil, format, a...))
	},

	"runtime.Breakpoint":    func() { Throw("runtime.Breakpoint with no debugger") },
	"os.Exit":               exit,
	"log.Fatal":             func(a ...any) { fatal(log.Default(), fmt.Sprint(a...)) },
	"log.Fatalln":           func(a ...any) { fatal(log.Default(), fmt.Sprintln(a...)) },
	"log.Fatalf":            func(format string, a ...any) { fatal(log.Default(), fmt.Sprintf(format, a...)) },
	"(*log.Logger).Fatal":   func(l *log.Logger, a ...any) { fatal(l, fmt.Sprint(a...)) },
	"(*log.Logger).Fatalln": func(l *log.Logger, a ...any) { fatal(l, fmt.Sprintln(a...)) },
	"(*log.Logger).Fatalf":  func(l *log.Logger, format string, a ...any) { fatal(l, fmt.Sprintf(format, a...)) },

	"flag.Parse":            func() { Must(parseFlags(flag.CommandLine, os.Args[1:])) },
	"(*flag.FlagSet).Parse": parseFlags,

	"runtime.SetFinalizer": setFinalizer,
	"os.NewFile":           newFile,

	"time.Sleep": sleep,
	"time.AfterFunc": func(d time.Duration, f func()) *time.Timer {
		return time.AfterFunc(d, later(f))
	},
	"context.AfterFunc": func(ctx context.Context, f func()) func() bool { return context.AfterFunc(ctx, later(f)) },

	"(*sync.WaitGroup).Add":   add,
	"(*sync.WaitGroup).Done":  func(wg *sync.WaitGroup) { add(wg, -1) },
	"(*sync.WaitGroup).Go":    goIn,
	"(*sync.WaitGroup).Wait":  waitFor,
	"(*sync.Mutex).Lock":      func(m *sync.Mutex) { acquire(m.TryLock) },
	"(*sync.RWMutex).Lock":    func(m *sync.RWMutex) { acquire(m.TryLock) },
	"(*sync.RWMutex).RLock":   func(m *sync.RWMutex) { acquire(m.TryRLock) },
	"(*sync.Mutex).Unlock":    func(m *sync.Mutex) { release(m.TryLock, m.Unlock, m.Unlock, "unlock of unlocked mutex") },
	"(*sync.RWMutex).Unlock":  func(m *sync.RWMutex) { release(m.TryRLock, m.RUnlock, m.Unlock, "Unlock of unlocked RWMutex") },
	"(*sync.RWMutex).RUnlock": func(m *sync.RWMutex) { release(m.TryLock, m.Unlock, m.RUnlock, "RUnlock of unlocked RWMutex") },
}

// allocators gives the bytes that compiled functions allocate at the caller's word.
var allocators = map[string]func(args []reflect.Value) float64{
	"strings.Repeat":                     repeated,
	"bytes.Repeat":                       repeated,
	"math/rand.Perm":                     words(0),
	"math/rand/v2.Perm":                  words(0),
	"gonum.org/v1/gonum/mat.NewVecDense": words(0),
	"gonum.org/v1/gonum/mat.NewDense":    words(0, 1),
	"gonum.org/v1/gonum/mat.NewSymDense": words(0, 0),
	"gonum.org/v1/gonum/mat.NewTriDense": words(0, 0),
}

func repeated(args []reflect.Value) float64 { return float64(args[0].Len()) * float64(args[1].Int()) }

// words is the size of as many eight-byte values as the product of some arguments.
func words(factors ...int) func([]reflect.Value) float64 {
	return func(args []reflect.Value) float64 {
		size := 8.0
		for _, i := range factors {
			size *= float64(args[i].Int())
		}
		return size
	}
}

func exit(status int) { abort(&Failure{Kind: Exit, Status: status}) }

func fatal(l *log.Logger, message string) {
	l.Print(message)
	exit(1)
}

func parseFlags(set *flag.FlagSet, args []string) error {
	if set.ErrorHandling() != flag.ExitOnError {
		return set.Parse(args)
	}
	set.Init(set.Name(), flag.ContinueOnError)
	defer set.Init(set.Name(), flag.ExitOnError)
	if set.Parse(args) != nil {
		exit(2)
	}
	return nil
}

// later makes a timer's function run on one of the cell's own goroutines.
func later(f func()) func() {
	r := currentRun()
	return func() { r.revive(f) }
}

// setFinalizer runs the finalizer as one of the cell's goroutines, and makes a panic of the misuses
// that the runtime makes fatal.
func setFinalizer(object, finalizer any) {
	p, f, r := reflect.ValueOf(object), reflect.ValueOf(finalizer), currentRun()
	if p.Kind() != reflect.Pointer || p.IsNil() ||
		f.IsValid() && (f.Kind() != reflect.Func || f.Type().NumIn() != 1 || !p.Type().AssignableTo(f.Type().In(0))) {
		Throw(runtimeError("runtime.SetFinalizer needs a pointer, and a function that takes it"))
	}
	runtime.SetFinalizer(object, nil)
	if f.IsValid() {
		runtime.SetFinalizer(object, func(object any) {
			r.revive(func() { f.Call([]reflect.Value{reflect.ValueOf(object)}) })
		})
	}
}
