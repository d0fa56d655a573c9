package reify

import (
	"fmt"
	"go/types"
	"strings"
)

// name spells a named type as package reflect would.
func (ts *Types) name(t *types.Named, real bool) string {
	name := t.Obj().Pkg().Name() + "." + t.Obj().Name()
	var args []string
	for arg := range t.TypeArgs().Types() {
		args = append(args, ts.of(arg, real).String())
	}
	if args == nil {
		return name
	}
	return name + "[" + strings.Join(args, ",") + "]"
}

func (ts *Types) structString(t *types.Struct) string {
	var parts []string
	for _, f := range ts.fields(t, true) {
		part := f.Type.String()
		if !f.Anonymous {
			part = f.Name + " " + part
		}
		if f.Tag != "" {
			part += fmt.Sprintf(" %q", f.Tag)
		}
		parts = append(parts, part)
	}
	return "struct { " + strings.Join(parts, "; ") + " }"
}

func (ts *Types) interfaceString(t *types.Interface) string {
	var parts []string
	for m := range t.Methods() {
		name := m.Name()
		if !m.Exported() {
			name = m.Pkg().Name() + "." + name
		}
		parts = append(parts, name+strings.TrimPrefix(ts.MethodType(m.Signature()).String(), "func"))
	}
	return "interface { " + strings.Join(parts, "; ") + " }"
}
