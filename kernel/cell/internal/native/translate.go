package native

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"piclab/kernel/cell/internal/check"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/syntax"
	"piclab/kernel/cell/internal/typewalk"
)

// translation is a cell on its way to being a package.
type translation struct {
	*check.Unit
	edits
	imports map[string]string // name to path
	// borrowed holds the declarations that stand in for what earlier cells declared.
	borrowed strings.Builder
	named    map[string]types.Object
	mirrors  map[string]string
	copies   copies
	exports  []types.Object
	problems syntax.Problems
}

// fileName is what line directives call the cell, until the hash of the source is known.
const fileName = "ˍcellˍ"

// translate returns the cell's package, which has no name yet.
func translate(u *check.Unit) (*Package, error) {
	t := &translation{
		Unit: u, edits: newEdits(u), imports: map[string]string{}, named: map[string]types.Object{}, mirrors: map[string]string{},
		copies: copies{map[*types.Package]string{}, map[string]string{}},
	}
	var roots []ast.Node
	for _, d := range u.Cell.Decls {
		roots = append(roots, d)
	}
	for _, spec := range u.Globals {
		roots = append(roots, spec)
	}
	for _, root := range roots {
		t.rename(root)
		t.openStructs(root)
		t.guard(root)
		t.useUnused(root)
	}
	t.guardRecursion()

	var body strings.Builder
	var inits []string
	for _, d := range u.Cell.Decls {
		if f, ok := d.(*ast.FuncDecl); ok && f.Recv == nil && f.Name.Name == "init" {
			inits = append(inits, fmt.Sprintf("initˍ%d", len(inits)))
			t.replace(f.Name, inits[len(inits)-1])
		}
		body.WriteString(t.text(d))
	}
	t.writeInit(&body, inits)
	t.writeSymbols(&body)
	if len(t.problems) > 0 {
		return nil, t.problems
	}
	var file strings.Builder
	file.WriteString("package native\n")
	for _, name := range slices.Sorted(maps.Keys(t.imports)) {
		fmt.Fprintf(&file, "import %s %q\n", name, t.imports[name])
	}
	return &Package{source: file.String() + t.borrowed.String() + body.String(), cell: u.Cell.Source, exports: t.exports, copies: t.copies.files}, nil
}

func (t *translation) errorf(pos token.Pos, format string, args ...any) {
	t.problems = append(t.problems, syntax.Problem{At: t.Env.Files.Locate(pos), Message: fmt.Sprintf(format, args...)})
}

// importAs returns a name of our own for a package.
func (t *translation) importAs(path string) string {
	name := "ˍ" + strings.NewReplacer("/", "_", ".", "_", "-", "_").Replace(path)
	t.imports[name] = path
	return name
}

// rename gives the identifiers under root their spellings in the package.
func (t *translation) rename(root ast.Node) {
	qualified := map[*ast.Ident]bool{}
	for n := range ast.Preorder(root) {
		if s, ok := n.(*ast.SelectorExpr); ok {
			qualified[s.Sel] = true
		}
		id, ok := n.(*ast.Ident)
		if !ok || id.Name == "_" {
			continue
		}
		obj := t.Info.Uses[id]
		if obj == nil {
			obj = t.Info.Defs[id]
		}
		switch kind := check.Kind(obj); {
		case obj == nil || obj.Pkg() == nil || kind == "field":
		case kind == "package":
			t.replace(id, t.importPackage(obj.(*types.PkgName).Imported(), id.Pos()))
		case check.Prelude(obj) == "ctx":
			t.errorf(id.Pos(), "a %%%%native cell has no ctx; give the function a parameter of type context.Context")
		case check.Prelude(obj) == "must":
			t.replace(id, obj.Name())
		case obj.Pkg() != t.Env.Package():
			if !qualified[id] {
				t.replace(id, t.importPackage(obj.Pkg(), id.Pos())+"."+id.Name)
			}
		case kind == "method":
			t.replace(id, rt.NativeName(id.Name))
		case t.Entity(obj) != nil:
			t.replace(id, t.refer(obj, id.Pos()))
		}
	}
}

// refer returns the spelling of one of the notebook's objects.
func (t *translation) refer(obj types.Object, pos token.Pos) string {
	own, path := t.Owns(obj), t.Env.CompiledIn(obj)
	if check.Kind(obj) == "type" || check.Kind(obj) == "constant" && !own && path == "" {
		// A type keeps its name, which is also that of a field that embeds it.
		if other := t.named[obj.Name()]; other == nil {
			t.named[obj.Name()] = obj
			t.borrow(obj, own, path, pos)
		} else if other != obj {
			t.errorf(pos, "%s has been redefined since the %%%%native cells that this one uses were run; run those again", obj.Name())
		}
		return obj.Name()
	}
	switch {
	case own:
		return rt.NativeName(obj.Name())
	case path == "":
		t.notCompiled(obj, pos)
	}
	return t.importAs(path) + "." + rt.NativeName(obj.Name())
}

func (t *translation) notCompiled(obj types.Object, pos token.Pos) {
	t.errorf(pos, "the %s %s is interpreted, so compiled code cannot use it; define it in a %%%%native cell, or pass it as an argument", check.Kind(obj), obj.Name())
}

// borrow declares an earlier cell's type or constant in this package.
func (t *translation) borrow(obj types.Object, own bool, path string, pos token.Pos) {
	c, isConstant := obj.(*types.Const)
	switch {
	case own:
	case isConstant:
		value := spellConstant(c.Val())
		if basic, ok := c.Type().(*types.Basic); !ok || basic.Info()&types.IsUntyped == 0 {
			value = t.spell(c.Type(), pos) + "(" + value + ")"
		} else if basic.Kind() == types.UntypedRune {
			value = `'\x00' + ` + value
		}
		fmt.Fprintf(&t.borrowed, "const %s = %s\n", c.Name(), value)
	case path == "":
		t.notCompiled(obj, pos)
	default:
		t.borrowed.WriteString(t.alias(obj, obj.Name(), t.importAs(path)+"."+rt.NativeName(obj.Name()), pos))
	}
}

// spellConstant writes a constant exactly.
func spellConstant(c constant.Value) string {
	switch c.Kind() {
	case constant.Float:
		return fmt.Sprintf("(%s.0 / %s.0)", constant.Num(c).ExactString(), constant.Denom(c).ExactString())
	case constant.Complex:
		return fmt.Sprintf("complex(%s, %s)", spellConstant(constant.Real(c)), spellConstant(constant.Imag(c)))
	default:
		return c.ExactString()
	}
}

// alias declares name as another name for target, which has obj's type parameters.
func (t *translation) alias(obj types.Object, name, target string, pos token.Pos) string {
	var params, args []string
	for p := range typeParams(obj).TypeParams() {
		params, args = append(params, p.Obj().Name()+" "+t.spell(p.Constraint(), pos)), append(args, p.Obj().Name())
	}
	if params == nil {
		return fmt.Sprintf("type %s = %s\n", name, target)
	}
	return fmt.Sprintf("type %s[%s,] = %s[%s]\n", name, strings.Join(params, ", "), target, strings.Join(args, ", "))
}

func typeParams(obj types.Object) *types.TypeParamList {
	if generic, ok := obj.Type().(interface{ TypeParams() *types.TypeParamList }); ok && check.Kind(obj) != "variable" {
		return generic.TypeParams()
	}
	return nil
}

// spell writes a type, and sees to it that the names in it are declared.
func (t *translation) spell(typ types.Type, pos token.Pos) string {
	typewalk.Names(typ, func(name *types.TypeName) {
		if name.Pkg() == t.Env.Package() {
			t.refer(name, pos)
		}
	})
	return types.TypeString(typ, func(p *types.Package) string {
		if p == t.Env.Package() {
			return ""
		}
		return t.importPackage(p, pos)
	})
}

// writeInit declares the variables, and the function that initialises them. A plugin is loaded only
// once, but its cell may be run many times.
func (t *translation) writeInit(w *strings.Builder, inits []string) {
	var statements strings.Builder
	for _, spec := range t.Globals {
		var names []string
		for _, id := range spec.Names {
			name := "_"
			if v := t.Info.Defs[id]; id.Name != "_" {
				name = rt.NativeName(id.Name)
				typ := t.spell(v.Type(), id.Pos())
				fmt.Fprintf(w, "\nvar %s %s\n", name, typ)
				if len(spec.Values) == 0 {
					fmt.Fprintf(&statements, "%s = *new(%s)\n", name, typ)
				}
			}
			names = append(names, name)
		}
		// The value of a blank variable may be nil, which only a declared type makes assignable.
		if len(spec.Values) == 1 && len(names) == 1 && names[0] == "_" {
			fmt.Fprintf(&statements, "var _ %s = %s", t.spell(t.Info.Defs[spec.Names[0]].Type(), spec.Pos()), t.text(spec.Values[0]))
		} else if len(spec.Values) > 0 {
			fmt.Fprintf(&statements, "%s = %s", strings.Join(names, ", "), t.text(spec.Values[0]))
		}
	}
	for _, name := range inits {
		statements.WriteString(name + "()\n")
	}
	fmt.Fprintf(w, "\nfunc Initˍ() {\n%s}\n", &statements)
}

func (t *translation) writeSymbols(w *strings.Builder) {
	var rows []string
	for _, obj := range t.Own() {
		spelling, generic := t.refer(obj, obj.Pos()), typeParams(obj).Len() > 0
		switch check.Kind(obj) {
		case "type":
			if !obj.Exported() {
				w.WriteString(t.alias(obj, rt.NativeName(obj.Name()), obj.Name(), obj.Pos()))
			}
			if constraint, ok := obj.Type().Underlying().(*types.Interface); ok && !constraint.IsMethodSet() {
				continue
			}
			spelling = "(*" + spelling + ")(nil)"
		case "variable":
			spelling = "&" + spelling
		case "constant":
			continue
		}
		if !generic {
			rows, t.exports = append(rows, spelling), append(t.exports, obj)
		}
	}
	fmt.Fprintf(w, "var Symbolsˍ = []any{%s}\n", strings.Join(rows, ", "))
}
