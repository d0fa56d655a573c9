package check

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"sync"

	"piclab/kernel/cell/internal/typewalk"
	"piclab/stdlib/generic"
)

const twinsPath = "piclab/stdlib/generic"

// Generic reports whether f has type parameters of its own or of its receiver.
func Generic(f *types.Func) bool {
	sig := f.Origin().Signature()
	return sig.TypeParams().Len()+sig.RecvTypeParams().Len() > 0
}

// TwinName returns the name in package generic of a compiled package's generic function or method.
func TwinName(f *types.Func) string {
	if f.Pkg().Path() == twinsPath {
		return f.Name()
	}
	name := strings.ToUpper(f.Pkg().Name()[:1]) + f.Pkg().Name()[1:]
	if f.Signature().Recv() != nil {
		name += typewalk.Receiver(f).Obj().Name()
	}
	return name + f.Name()
}

// twin returns the source of a compiled package's generic function or parallel loop, or nil if there is none.
func twin(f *types.Func) *Entity {
	if !Generic(f) && f.Pkg().Path() != "piclab/sim/parallel" || Prelude(f) != "" {
		return nil
	}
	return twins()[TwinName(f)]
}

var twins = sync.OnceValue(func() map[string]*Entity {
	fset := token.NewFileSet()
	var files []*ast.File
	for _, entry := range embedded(generic.Source.ReadDir(".")) {
		files = append(files, embedded(parser.ParseFile(fset, entry.Name(), embedded(generic.Source.ReadFile(entry.Name())), parser.SkipObjectResolution)))
	}
	info := newInfo()
	embedded((&types.Config{Importer: importer}).Check(twinsPath, fset, files, info))
	all := map[string]*Entity{}
	for _, file := range files {
		for _, d := range file.Decls {
			if d, ok := d.(*ast.FuncDecl); ok {
				all[d.Name.Name] = &Entity{Func: &Func{Name: d.Name.Name, Decl: d, Info: info, Signature: info.Defs[d.Name].Type().(*types.Signature)}}
			}
		}
	}
	return all
})

// embedded unwraps the result of reading source that the compiler has already accepted.
func embedded[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
