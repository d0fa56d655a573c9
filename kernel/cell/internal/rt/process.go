package rt

import (
	"flag"
	"os"
	"reflect"
	"regexp"
	"slices"
	"sync"
	"weak"
)

// A program defines its flags and opens its standard streams once. A cell does so each time that it runs.

// newFile is os.NewFile. A second File for a standard descriptor would close that when it is collected.
func newFile(fd uintptr, name string) *os.File {
	if standard := []*os.File{os.Stdin, os.Stdout, os.Stderr}; fd < uintptr(len(standard)) {
		return standard[fd]
	}
	return os.NewFile(fd, name)
}

var flagDefiner = regexp.MustCompile(`^(flag|\(\*flag\.FlagSet\))\.((Bool|Duration|Float64|Int|Int64|String|Uint|Uint64)(Var)?|(Bool)?Func|(Text)?Var)$`)

// flagOwners has the run that last defined each flag of the command line, as a weak.Pointer[Run].
var flagOwners sync.Map

// redefining returns f so that, if it defines flags, it replaces one that an earlier cell defined on the command line.
// Within one cell a second definition panics, as in a program.
func redefining(function string, f reflect.Value) reflect.Value {
	if !flagDefiner.MatchString(function) {
		return f
	}
	return reflect.MakeFunc(f.Type(), func(args []reflect.Value) []reflect.Value {
		if set, method := args[0].Interface().(*flag.FlagSet); !method || set == flag.CommandLine {
			name := args[slices.IndexFunc(args, func(a reflect.Value) bool { return a.Kind() == reflect.String })].String()
			run := weak.Make(currentRun())
			if owner, _ := flagOwners.Swap(name, run); owner != run && flag.Lookup(name) != nil {
				removeFlag(flag.CommandLine, name)
			}
		}
		return invoke(f, args)
	})
}

// removeFlag builds the set again, as package flag cannot remove one.
func removeFlag(set *flag.FlagSet, name string) {
	rest := flag.NewFlagSet(set.Name(), set.ErrorHandling())
	rest.Usage = set.Usage
	if set.Output() != os.Stderr {
		rest.SetOutput(set.Output())
	}
	set.VisitAll(func(f *flag.Flag) {
		if f.Name != name {
			rest.Var(f.Value, f.Name, f.Usage)
			rest.Lookup(f.Name).DefValue = f.DefValue
		}
	})
	if set.Parsed() {
		_ = rest.Parse(append([]string{"--"}, set.Args()...)) // There is no flag to fail on.
	}
	*set = *rest
}
