package check

import (
	"go/ast"
	"go/types"
	"maps"
	"reflect"
	"slices"
)

// Compiled is what the Go toolchain has made of a cell.
type Compiled struct {
	// Path is the import path of its package.
	Path string
	// Symbols has the functions, pointers to the variables, and nil pointers to the types. Generic
	// ones are left out.
	Symbols map[types.Object]reflect.Value
	// Init initialises the variables and calls the init functions.
	Init func()
}

// CompiledIn returns the import path of the native cell that declared obj, or "".
func (e *Env) CompiledIn(obj types.Object) string { return e.compiled[obj] }

// Owns reports whether the cell declares obj at its top level.
func (u *Unit) Owns(obj types.Object) bool { return u.names[obj.Name()] == obj }

// Own returns the types, constants, variables and functions that the cell declares, sorted by name.
func (u *Unit) Own() (own []types.Object) {
	for _, name := range slices.Sorted(maps.Keys(u.names)) {
		if u.entities[u.names[name]] != nil {
			own = append(own, u.names[name])
		}
	}
	return own
}

// Recursive reports whether one of the cell's functions can reach itself.
func (u *Unit) Recursive(d *ast.FuncDecl) bool {
	reached := map[types.Object]bool{}
	u.reach(d.Body, reached)
	return reached[u.Info.Defs[d.Name]]
}

// Written returns an identifier as the user wrote it.
func Written(id *ast.Ident) string { return overloadSuffix.ReplaceAllString(id.Name, "") }

// onlyDeclarations refuses what a native cell cannot hold.
func (c *checker) onlyDeclarations() {
	for _, s := range c.Cell.Body.Body.List {
		if _, ok := s.(*ast.DeclStmt); !ok && c.native {
			c.errorf(s.Pos(), "a %%%%native cell holds only declarations (func, type, const and var); put statements in the next cell")
			return
		}
	}
}

// commitCompiled records what a native cell has built in, and so will not see redefined.
func (u *Unit) commitCompiled() {
	u.commitKept()
	for _, obj := range u.Own() {
		u.Env.compiled[obj] = u.Compiled.Path
	}
	for _, f := range u.bodies {
		if f.Info == u.Info {
			f.compiled = true
		}
	}
}

// heldBy returns the native functions that n uses as values. A value is the compiled code itself.
func (c *checker) heldBy(n ast.Node) (held []types.Object) {
	called := map[ast.Expr]bool{}
	for n := range ast.Preorder(n) {
		switch n := n.(type) {
		case *ast.CallExpr:
			called[ast.Unparen(n.Fun)] = true
		case *ast.Ident:
			if f, ok := c.Info.Uses[n].(*types.Func); ok && !called[n] && c.Env.compiled[f] != "" {
				held = append(held, f)
			}
		}
	}
	return held
}
