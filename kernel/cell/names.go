package cell

import (
	"go/constant"
	"go/types"
	"strings"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/syntax"
)

// Names lists what the notebook has defined, sorted by name.
func (n *Notebook) Names() (names []Name) {
	compiler.Lock()
	defer compiler.Unlock()
	empty, _ := n.env.Files.Parse(&syntax.Source{}) // Nothing always parses.
	defer n.env.Files.Forget(empty)
	prepared := n.linker.Prepare(n.env.Probe(empty), n.variables()) == nil
	for _, obj := range n.env.Objects() {
		entity := n.env.Entity(obj)
		if entity == nil || obj.Pkg() != n.env.Package() {
			continue
		}
		name := Name{Name: obj.Name(), Kind: check.Kind(obj), Type: types.TypeString(obj.Type(), n.env.Qualifier)}
		switch obj := obj.(type) {
		case *types.Var:
			if prepared {
				name.Value = n.linker.Value(obj, entity).Interface()
			}
		case *types.Const:
			name.Value = constantValue(obj.Val())
		case *types.TypeName:
			name.Type = types.TypeString(obj.Type().Underlying(), n.env.Qualifier)
		}
		names = append(names, name)
	}
	return names
}

// TypeOf returns the type of a name that the notebook has defined, or "". Unlike Names, it reads no
// variable, so goroutines may be writing them.
func (n *Notebook) TypeOf(name string) string {
	compiler.Lock()
	defer compiler.Unlock()
	for _, obj := range n.env.Objects() {
		if obj.Name() == name && n.env.Entity(obj) != nil {
			return types.TypeString(obj.Type(), n.env.Qualifier)
		}
	}
	return ""
}

func constantValue(c constant.Value) any {
	switch c.Kind() {
	case constant.Float, constant.Complex:
		re, _ := constant.Float64Val(constant.Real(c))
		if im, _ := constant.Float64Val(constant.Imag(c)); c.Kind() == constant.Complex {
			return complex(re, im)
		}
		return re
	default:
		return constant.Val(c)
	}
}

// IsComplete says whether a terminal should run src or ask for another line, and with what indentation.
func IsComplete(src string) (r Readiness, indent string) {
	if unfinished, depth := syntax.Unfinished(src); unfinished {
		return Incomplete, strings.Repeat("\t", depth)
	}
	if _, err := syntax.NewFiles().Parse(&syntax.Source{Text: src}); err != nil {
		return Invalid, ""
	}
	return Complete, ""
}
