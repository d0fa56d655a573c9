// Package core holds a lowered function as yaegi and the compiled tier both get it: Go text in the small core that
// package lower describes, and the compiled symbols that it names.
package core

import (
	"go/ast"
	"go/parser"
	"go/token"
	"reflect"
	"sync/atomic"
	"weak"

	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/syntax"
)

// A Function is one function of the core. Its first parameter is its frame, and the next are its captured variables.
type Function struct {
	Name     string
	Text     string
	Captured int
	// Sites are the places that "at = n" stands for. The first is the function's own.
	Sites   []syntax.Location
	Symbols map[string]Symbol
	// Statements is its size.
	Statements int
	// UsesFrame is set if it defers, recovers or ranges over a function, and so needs a frame of the interpreter's.
	UsesFrame bool
	// Forwards marks a generated function that only calls a method.
	Forwards bool
	// Version is different for each.
	Version int64

	// decl is kept only while the collector finds it in use, since it is many times the size of the text.
	decl weak.Pointer[ast.FuncDecl]
}

var versions atomic.Int64

// NextVersion returns a number that is new in the process.
func NextVersion() int64 { return versions.Add(1) }

// Decl returns the syntax of the text. It is not safe for concurrent use.
func (f *Function) Decl() *ast.FuncDecl {
	if decl := f.decl.Value(); decl != nil {
		return decl
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", "package core\n"+f.Text, parser.SkipObjectResolution)
	if err != nil {
		panic(err)
	}
	decl := file.Decls[0].(*ast.FuncDecl)
	f.decl = weak.Make(decl)
	return decl
}

// A Symbol is a constant, a function, or a type, which is given as a nil pointer to it.
type Symbol struct {
	Value reflect.Value
	Meaning
}

// Meaning is what is known of a symbol. It lets the compiled tier do the symbol's work in place of calling it.
type Meaning struct {
	Role Role
	// Name is what a report calls it. For a Library function it is the full name, as in "(*math/rand.Rand).Intn".
	Name string
	// Stride is that of an Offset, and Method the place of a Dispatch's method in its interface.
	Stride uintptr
	Method int
	// Function is what a Closure binds.
	Function *exec.Function
}

// Role says which of lowering's helpers a symbol is. Most are named after a function of package rt.
type Role int

// The roles.
const (
	Unknown Role = iota
	Library      // a function of a compiled package, or a built-in one on floats
	Zero         // a pointer to a zero value that is never written
	Fails        // a function that always panics

	NilPointer
	OutOfRange
	NegativeShift
	Poll
	Begin
	End

	Append
	AppendSlice
	Cast
	Clear
	Clone
	Closure
	Convert
	Copy
	Dispatch
	Element
	Equal
	Make
	MapGet
	MapSet
	New
	Offset
	Slice
)
