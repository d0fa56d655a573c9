package lower

import (
	"go/ast"
	"go/constant"
	"go/types"
	"unicode/utf8"

	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/typewalk"
)

// cursor walks over something. turn goes to the end of the loop or gives a key and a value, and
// advance, if there is one, comes after the body.
type cursor struct {
	turn    func(end string) []value
	advance func()
}

func (f *function) rangeStatement(s *ast.RangeStmt, next, end string) {
	t, _ := typewalk.Deref(f.typeOf(s.X))
	if is[*types.Signature](t) {
		f.iterate(s)
		return
	}
	before := len(f.hoisted)
	f.hoist(s.X)
	calls := len(f.hoisted) > before
	wantsValue := s.Value != nil && f.targetType(s.Value) != nil
	var c cursor
	switch under := t.Underlying().(type) {
	case *types.Map:
		c = f.overMap(f.plain(f.operand(s.X)), under)
	case *types.Chan:
		ch := f.freeze(f.operand(s.X))
		c.turn = func(end string) []value {
			received := f.receive(ch, s.X.Pos())
			f.jumpIf(isTrue(received[1]), false, end)
			return received[:1]
		}
	case *types.Array:
		// With no value to give, and no call in it, an array is not evaluated at all.
		if c = f.count(literal(int(under.Len()))); wantsValue {
			c = f.overElements(f.freeze(f.operand(s.X)), s)
		} else if calls {
			f.operand(s.X)
		}
	case *types.Slice:
		if v := f.operand(s.X); wantsValue {
			c = f.overElements(f.freeze(v), s)
		} else {
			c = f.count(f.length(v))
		}
	default:
		if v := f.copyOf(f.operand(s.X)); isString(t) {
			c = f.overString(v)
		} else {
			c = f.count(v)
		}
	}

	top := f.fresh("L")
	f.label(top)
	f.scoped(&f.temporaries, func() { f.assignTurn(s, c.turn(end)) })
	f.block(s.Body.List)
	f.label(next)
	if c.advance != nil {
		c.advance()
	}
	f.tick(s.Pos())
	f.emit("goto %s", top)
}

// assignTurn gives the loop's variables their values. Those that it defines are new in each turn.
func (f *function) assignTurn(s *ast.RangeStmt, values []value) {
	var left []ast.Expr
	for _, e := range []ast.Expr{s.Key, s.Value} {
		if e != nil && len(left) < len(values) {
			left = append(left, e)
		}
	}
	f.hoist(left...)
	f.assignValues(left, values)
}

// count counts from zero up to n, in n's type.
func (f *function) count(n value) cursor {
	i := f.copyOf(f.zero(n.typ))
	return cursor{
		turn: func(end string) []value {
			f.emit("if %s >= %s { goto %s }", i, n, end)
			return []value{i}
		},
		advance: func() { f.emit("%s = %[1]s + %s", i, f.constant(constant.MakeInt64(1), n.typ)) },
	}
}

func (f *function) overElements(v value, s *ast.RangeStmt) cursor {
	c := f.count(f.length(v))
	index := c.turn
	c.turn = func(end string) []value {
		i, container := index(end)[0], v
		if is[*types.Pointer](v.typ) {
			container = f.deref(v, s.X.Pos())
		}
		return []value{i, f.element(container, i)}
	}
	return c
}

func (f *function) overString(v value) cursor {
	v = f.convert(v, types.Typ[types.String])
	c, width := f.count(f.length(v)), f.temp(intType)
	index := c.turn
	var i value
	c.turn = func(end string) []value {
		i = index(end)[0]
		decoded := f.invoke(helper(f.unit, func(s string, i int) (rune, int) { return utf8.DecodeRuneInString(s[i:]) }), v, i)
		f.store(width, decoded[1])
		return []value{i, decoded[0].as(types.Typ[types.Rune])}
	}
	c.advance = func() { f.emit("%s = %[1]s + %s", i, width) }
	return c
}

func (f *function) overMap(m value, t *types.Map) cursor {
	start, next := rt.MapRange(m.work)
	iterator := f.apply(start, m)
	return cursor{turn: func(end string) []value {
		entry := f.invoke(f.slow("ranges over a map", next), iterator)
		f.jumpIf(isTrue(entry[2]), false, end)
		return []value{entry[0].as(t.Key()), entry[1].as(t.Elem())}
	}}
}
