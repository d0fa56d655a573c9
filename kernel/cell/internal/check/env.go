package check

import (
	"go/ast"
	"go/types"
	"maps"
	"reflect"
	"slices"

	"piclab/kernel/cell/internal/syntax"
	"piclab/stdlib"
)

var importer = stdlib.NewImporter()

// Import returns one of the packages that cells can import.
func Import(path string) (*types.Package, error) { return importer.Import(path) }

// Env is what the cells so far have defined.
type Env struct {
	Files *syntax.Files

	pkg      *types.Package
	names    map[string]types.Object
	entities map[types.Object]*Entity
	compiled map[types.Object]string
	recipes  map[types.Object]string // of native cells' types; see Kept
	packages map[string]*Package     // by directory
	guessed  map[string]string       // the path last chosen for a package name that was not imported
	nameless []types.Object          // replaced variables that definitions still use
	last     types.Type              // of the last result, or nil
}

// Entity is what stays the same when a name is redefined with an unchanged type. Code refers to
// entities, which is how earlier functions come to see the new definition.
type Entity struct {
	// Func is the current definition of a function or a method.
	Func *Func
	// Storage is, for a variable, a pointer to the pointer to its current value. Lowering sets it.
	Storage reflect.Value

	// uses lists the notebook's objects that the current definition has built in.
	uses []types.Object
	// holds lists the native functions whose present code a variable was given.
	holds []types.Object
}

// Func is a checked function body.
type Func struct {
	// Name is such as "step" or "Grid.Dx".
	Name string
	Decl *ast.FuncDecl
	// Signature declares the parameters, results and type parameters that the body refers to.
	Signature *types.Signature
	Info      *types.Info
	// Compiled is the code of a native cell's function. Lowering sets it.
	Compiled reflect.Value

	compiled bool                    // it stands in a native cell
	scope    map[string]types.Object // what the body was checked against
	withType bool                    // a method that stands in the same cell as its type
}

// NewEnv returns an empty notebook.
func NewEnv() *Env {
	return &Env{
		Files: syntax.NewFiles(), pkg: types.NewPackage("main", "main"),
		names: map[string]types.Object{}, entities: map[types.Object]*Entity{}, guessed: map[string]string{},
		compiled: map[types.Object]string{}, recipes: map[types.Object]string{}, packages: map[string]*Package{},
	}
}

// Package returns the package to which all of the notebook's objects belong.
func (e *Env) Package() *types.Package { return e.pkg }

// Objects returns what the notebook's names stand for, sorted by name.
func (e *Env) Objects() (all []types.Object) {
	for _, name := range slices.Sorted(maps.Keys(e.names)) {
		all = append(all, e.names[name])
	}
	return all
}

// Entity returns the entity of one of the notebook's objects, or nil.
func (e *Env) Entity(obj types.Object) *Entity { return e.entities[obj] }

// Qualifier spells package names as a cell does.
func (e *Env) Qualifier(p *types.Package) string {
	if p == e.pkg {
		return ""
	}
	return p.Name()
}
