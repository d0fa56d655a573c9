package translate

import (
	"fmt"
	"go/ast"
	"math/bits"
	"reflect"
	"strconv"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
	"piclab/kernel/cell/internal/rtype"
)

// A value has one part for each of its type's leaves. That of nil has no type.
type value struct {
	t     reflect.Type
	parts []*ir.Value
}

func scalar(t reflect.Type, parts ...*ir.Value) value { return value{t, parts} }

var (
	intType     = reflect.TypeFor[int]()
	boolType    = reflect.TypeFor[bool]()
	byteType    = reflect.TypeFor[byte]()
	float64Type = reflect.TypeFor[float64]()
	pointerType = reflect.TypeFor[*byte]()
)

// A place is where a value is kept.
type place struct {
	t    reflect.Type
	kind placeKind
	// offset counts variables, slots or bytes. The index is in slots, or in units of 1<<shift bytes.
	offset      int64
	base, index *ir.Value
	shift       uint8
}

type placeKind int

const (
	inVariables placeKind = iota
	inSlots
	inMemory
	// allZero is read as constants.
	allZero
)

func memory(t reflect.Type, address *ir.Value) place {
	return place{t: t, kind: inMemory, base: address}
}

func (b *body) place(e ast.Expr) place {
	switch e := e.(type) {
	case *ast.ParenExpr:
		return b.place(e.X)
	case *ast.Ident:
		if p, ok := b.variables[e.Name]; ok {
			return p
		}
		// Only strings are indexed as symbols.
		v := b.operand(e)
		p := b.declare(v.t, 0)
		b.store(p, v)
		return p
	case *ast.StarExpr:
		p := b.operand(e.X)
		target := memory(p.t.Elem(), p.parts[0])
		if id, ok := e.X.(*ast.Ident); ok && b.fn.Symbols[id.Name].Role == core.Zero {
			target.kind = allZero
		}
		return target
	case *ast.SelectorExpr:
		return b.field(b.place(e.X), e.Sel.Name)
	case *ast.IndexExpr:
		return b.element(b.place(e.X), b.operand(e.Index).parts[0])
	}
	panic(fmt.Sprintf("%T is no place", e))
}

func (b *body) field(p place, name string) place {
	if p.t.Kind() == reflect.Pointer {
		p = memory(p.t.Elem(), b.load(p).parts[0])
	}
	before := 0
	for f := range p.t.Fields() {
		switch {
		case f.Name != name:
			before += len(exec.Leaves(f.Type))
		case p.kind >= inMemory:
			p.t = f.Type
			return b.advance(p, int64(f.Offset))
		default:
			p.t, p.offset = f.Type, p.offset+int64(before)
			return p
		}
	}
	panic("no field " + name)
}

// advance moves a place in memory on by some bytes.
func (b *body) advance(p place, bytes int64) place {
	if p.offset += bytes; p.offset >= ir.LargestOffset/2 {
		far := p.offset
		p.offset = 0
		p.base, p.index, p.shift = b.address(p), b.Int(far), 0
	}
	return p
}

// element returns element i, which has been checked to be there.
func (b *body) element(p place, i *ir.Value) place {
	switch p.t.Kind() {
	case reflect.String:
		return b.stride(memory(byteType, b.load(p).parts[0]), i, 1)
	case reflect.Slice:
		return b.stride(memory(p.t.Elem(), b.load(p).parts[0]), i, p.t.Elem().Size())
	default:
	}
	length := p.t.Len()
	p.t = p.t.Elem()
	switch slots := int64(len(exec.Leaves(p.t))); {
	case p.kind >= inMemory:
		return b.stride(p, i, p.t.Size())
	case i.IsConst() && uint64(i.Imm) < uint64(length):
		p.offset += i.Imm * slots
	case p.kind == inSlots:
		p.index = b.sum(p.index, b.Binary(ir.Mul, i, b.Int(slots)))
	default:
		panic("an array in variables is indexed at run time")
	}
	return p
}

// stride moves a place in memory on by i times a size.
func (b *body) stride(p place, i *ir.Value, size uintptr) place {
	if i.IsConst() && uint64(i.Imm) < 1<<20 {
		return b.advance(p, i.Imm*int64(size))
	}
	shift := uint8(min(bits.TrailingZeros64(uint64(size)), 3))
	if p.index != nil {
		shift = min(shift, p.shift)
		p.index = b.Binary(ir.ShiftLeft, p.index, b.Int(int64(p.shift-shift)))
	}
	p.index, p.shift = b.sum(p.index, b.Binary(ir.Mul, i, b.Int(int64(size>>shift)))), shift
	return p
}

// sum adds two integers, of which the first may be missing.
func (b *body) sum(x, y *ir.Value) *ir.Value {
	if x == nil {
		return y
	}
	return b.Binary(ir.Add, x, y)
}

func (b *body) address(p place) *ir.Value {
	if p.kind < inMemory {
		panic("a variable that is not on the heap has its address taken")
	}
	if p.index == nil && p.offset == 0 {
		return p.base
	}
	return b.Emit(ir.Value{Op: ir.Address, Kind: ir.Pointer, A: p.base, B: p.index, Shift: p.shift, Imm: p.offset})
}

// loadWord reads a pointer or a length.
func (t *translator) loadWord(kind ir.Kind, base *ir.Value, offset uintptr) *ir.Value {
	return t.Emit(ir.Value{Op: ir.Load, Kind: kind, Header: true, A: base, Imm: int64(offset)})
}

func (b *body) load(p place) value {
	if exec.Large(p.t) {
		return scalar(p.t, b.address(p))
	}
	leaves := exec.Leaves(p.t)
	v := value{p.t, make([]*ir.Value, len(leaves))}
	for i, leaf := range leaves {
		switch p.kind {
		case inVariables:
			v.parts[i] = b.Read(ir.Variable(p.offset) + ir.Variable(i))
		case inSlots:
			v.parts[i] = b.Emit(ir.Value{Op: ir.Get, Kind: leaf.Kind, B: p.index, Imm: p.offset + int64(i)})
		case inMemory:
			v.parts[i] = b.Emit(ir.Value{
				Op: ir.Load, Kind: leaf.Kind, Width: leaf.Width, Header: leaf.Header,
				A: p.base, B: p.index, Shift: p.shift, Imm: p.offset + int64(leaf.Offset),
			})
		case allZero:
			v.parts[i] = b.Const(leaf.Kind, 0)
		}
	}
	return v
}

// store assigns a value that has the layout of the place.
func (b *body) store(p place, v value) {
	if exec.Large(p.t) {
		raw := rtype.Raw(p.t)
		b.quick(func(args []exec.Slot) bool {
			raw.Move(args[0].Pointer, args[1].Pointer)
			return true
		}, []value{scalar(pointerType, b.address(p)), v})
		return
	}
	for i, leaf := range exec.Leaves(p.t) {
		if v.parts[i].Kind != leaf.Kind {
			panic(fmt.Sprintf("a %v is stored in a %v", v.t, p.t))
		}
		switch p.kind {
		case inVariables:
			b.Assign(ir.Variable(p.offset)+ir.Variable(i), v.parts[i])
		case inSlots:
			b.Emit(ir.Value{Op: ir.Put, B: p.index, Imm: p.offset + int64(i), C: v.parts[i]})
		default:
			b.Emit(ir.Value{
				Op: ir.Store, Width: leaf.Width, A: p.base, B: p.index, Shift: p.shift, Imm: p.offset + int64(leaf.Offset), C: v.parts[i],
			})
		}
	}
}

// operand reads a place, a literal or a symbol.
func (b *body) operand(e ast.Expr) value {
	switch e := e.(type) {
	case *ast.UnaryExpr: // a negative literal
		return scalar(intType, b.Int(-b.operand(e.X).parts[0].Imm))
	case *ast.BasicLit:
		n, err := strconv.ParseInt(e.Value, 10, 64)
		if err != nil {
			panic(err)
		}
		return scalar(intType, b.Int(n))
	case *ast.Ident:
		switch symbol, ok := b.fn.Symbols[e.Name]; {
		case ok:
			return b.constant(symbol.Value)
		case e.Name == "nil":
			return value{}
		case e.Name == "true":
			return scalar(boolType, b.Int(1))
		case e.Name == "false":
			return scalar(boolType, b.Int(0))
		case b.variables[e.Name].t == nil:
			panic("no variable " + e.Name)
		}
	}
	return b.load(b.place(e))
}

func (t *translator) constant(c reflect.Value) value {
	leaves := exec.Leaves(c.Type())
	slots, v := make([]exec.Slot, len(leaves)), value{t: c.Type()}
	exec.Pack(slots, c.Type(), c)
	for i, leaf := range leaves {
		if leaf.Kind == ir.Pointer {
			v.parts = append(v.parts, t.pointer(slots[i].Pointer))
		} else {
			v.parts = append(v.parts, t.Const(leaf.Kind, int64(slots[i].Bits)))
		}
	}
	return v
}

// assignable makes the conversion that Go makes in an assignment.
func (b *body) assignable(v value, to reflect.Type) value {
	switch {
	case v.t == to:
		return v
	case v.t == nil:
		return b.load(place{t: to, kind: allZero})
	case !v.t.AssignableTo(to):
		panic(fmt.Sprintf("a %v is assigned to a %v", v.t, to))
	case to.Kind() == reflect.Interface:
		convert := func(v reflect.Value) reflect.Value { return v.Convert(to) }
		return b.reflected("puts a value in an interface", convert, v, to)
	default:
		return value{to, v.parts}
	}
}
