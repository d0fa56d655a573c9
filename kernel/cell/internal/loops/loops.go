// Package loops is the compiled tier of cells. It takes a function in the core that yaegi would otherwise be given:
//
//	core       the function, and what is known of the symbols that it names
//	translate  from that to the intermediate form
//	ir         the intermediate form, its simplification, and registers
//	amd64      machine code
//	exec       running either machine code or the intermediate form, and the calls to and from Go
//
// Another processor needs a package like amd64, an entry in emitters, and exec's assembly function enter. Another system
// needs executable memory from package execmem.
package loops

import (
	"errors"
	"fmt"
	"runtime"
	"sync"

	"piclab/internal/execmem"
	"piclab/kernel/cell/internal/loops/amd64"
	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
	"piclab/kernel/cell/internal/loops/translate"
)

// An emitter writes machine code for one kind of processor.
type emitter struct {
	target ir.Target
	emit   func(*ir.Func) []byte
	// supported reports whether this processor has what the code needs.
	supported func() bool
	needs     string
}

var emitters = map[string]emitter{
	"amd64": {amd64.Target, amd64.Emit, amd64.Supported, "AVX and BMI2"},
}

// machineCode returns why there can be no machine code, or nil.
var machineCode = sync.OnceValue(func() error {
	e, ok := emitters[runtime.GOARCH]
	switch {
	case raceDetector:
		return unsupported("the race detector cannot see into machine code")
	case !ok:
		return unsupported("piclab writes no machine code for " + runtime.GOARCH)
	case !e.supported():
		return unsupported("this processor lacks " + e.needs)
	}
	switch err := execmem.Allowed(); {
	case errors.Is(err, errors.ErrUnsupported):
		return unsupported("piclab writes no machine code on " + runtime.GOOS)
	case err != nil:
		return fmt.Errorf("executable memory is refused (%w)", err)
	default:
		return nil
	}
})

// unsupported is a reason that the user can do nothing about.
type unsupported string

func (u unsupported) Error() string { return string(u) }
func (unsupported) Unwrap() error   { return errors.ErrUnsupported }

// Mode returns how functions that are compiled now will run. If that is not as the environment asks, the error says why.
func Mode() (exec.Mode, error) {
	switch asked := exec.Switch(); asked {
	case exec.Off, exec.Portable:
		return asked, nil
	case exec.Machine:
		if err := machineCode(); err != nil {
			return exec.Portable, err
		}
		return asked, nil
	default:
		return exec.Off, fmt.Errorf("%s=%s is none of %s, %s and %s", exec.Variable, asked, exec.Machine, exec.Portable, exec.Off)
	}
}

// Compile returns the code of a function, or the reason why it must be interpreted.
func Compile(fn *core.Function, definitions translate.Definitions) (*exec.Code, error) {
	mode, _ := Mode()
	if mode == exec.Off {
		return nil, errors.New(exec.Variable + " turns compiled loops off")
	}
	code, err := compile(fn, definitions, mode)
	if errors.Is(err, translate.TooLarge{}) {
		code, err = compile(fn, noInlining, mode)
	}
	return code, err
}

// CompilePortable is Compile for a function that is not worth executable memory.
func CompilePortable(fn *core.Function) (*exec.Code, error) {
	return compile(fn, noInlining, exec.Portable)
}

func noInlining(*exec.Function) *core.Function { return nil }

func compile(fn *core.Function, definitions translate.Definitions, mode exec.Mode) (code *exec.Code, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case translate.TooLarge:
			code, err = nil, translate.TooLarge{}
		default:
			code, err = nil, fmt.Errorf("piclab failed to compile it (%v); please report that", r)
			if Failed != nil {
				Failed(fn, r)
			}
		}
	}()
	f, code := translate.Function(fn, definitions)
	f.Simplify()
	e := emitter{}
	if mode == exec.Machine {
		e = emitters[runtime.GOARCH]
	}
	f.Allocate(e.target)
	switch {
	case !exec.Fits(f):
		return nil, translate.TooLarge{}
	case mode == exec.Portable:
		code.SetPortable(f)
		return code, nil
	}
	if code.SetMachineCode(f, e.emit(f)) != nil {
		return compile(fn, definitions, exec.Portable)
	}
	return code, nil
}

// Failed, if it is set, is told of each function that stays interpreted through a fault of the compiler's. Tests set it.
var Failed func(fn *core.Function, reason any)
