package exec

import (
	"reflect"
	"testing"

	"piclab/kernel/cell/internal/loops/ir"
	"piclab/kernel/cell/internal/rtype"
)

// These tests rest on the processor's calling convention, and need no cell. So they are quick to run under emulation.

// echo returns a function whose code takes its arguments to Go's function f, and returns the results of that.
func echo(f reflect.Value) reflect.Value {
	s := SignatureOf(f.Type())
	b := ir.NewBuilder(max(SlotsFor(s.In), SlotsFor(s.Out)))
	pass := func(types []reflect.Type, from, to ir.Op) {
		slot := int64(ir.FirstArgument)
		for _, t := range types {
			for _, leaf := range Leaves(t) {
				b.Emit(ir.Value{Op: to, Imm: slot, C: b.Emit(ir.Value{Op: from, Kind: leaf.Kind, Imm: slot})})
				slot++
			}
		}
	}
	pass(s.In, ir.Get, ir.Argument)
	b.Emit(ir.Value{Op: ir.Exit, Imm: 1})
	pass(s.Out, ir.Result, ir.Put)
	b.End(ir.Return)
	fn := b.Finish()
	fn.Simplify()
	fn.Allocate(ir.Target{})
	code := &Code{In: s.In, Out: s.Out, Exits: []*Exit{Barrier, {Quick: s.Quick(rtype.FuncPointer(f))}}}
	code.SetPortable(fn)
	function := NewFunction(f.Type(), nil)
	function.Define(code, 1, reflect.Value{})
	return function.Bind(nil).Value()
}

func TestCallsGoThereAndBack(t *testing.T) {
	type mixed struct {
		N int16
		X float32
		S string
	}
	n := 7
	for _, c := range []struct {
		f      any
		args   []any
		direct bool
	}{
		{func(x float64) float64 { return 2 * x }, []any{1.5}, true},
		{func(v [3]float64, t float64) [3]float64 { return [3]float64{v[2], t, v[0]} }, []any{[3]float64{1, 2, 3}, 4.0}, true},
		{func(i, j int) bool { return i < j }, []any{1, 2}, true},
		{func(z complex128) (float64, float64) { return imag(z), real(z) }, []any{1 + 2i}, true},
		{func(p *int, s []float64, i, j int) []float64 { return s[i : j+*p] }, []any{&n, []float64{1, 2, 3}, 1, -4}, true},
		{func(m mixed, on bool) (mixed, uint8, bool) { return mixed{-m.N, m.X / 3, m.S + "b"}, 200, !on }, []any{mixed{3, 1, "a"}, false}, true},
		{func(a [2]string, k int8) ([2]string, int8) { return [2]string{a[1], a[0]}, -k }, []any{[2]string{"a", "b"}, int8(5)}, false},
		{func(a [80]int) [80]int { a[0] = a[79]; return a }, []any{[80]int{79: 1}}, false},
	} {
		f := reflect.ValueOf(c.f)
		var args []reflect.Value
		for _, arg := range c.args {
			args = append(args, reflect.ValueOf(arg))
		}
		got := echo(f).Call(args)
		for i, want := range f.Call(args) {
			if !reflect.DeepEqual(got[i].Interface(), want.Interface()) {
				t.Errorf("%v: result %d is %v, want %v", f.Type(), i, got[i], want)
			}
		}
		if SignatureOf(f.Type()).Direct() != c.direct {
			t.Errorf("%v: whether it is called without reflection is not %v", f.Type(), c.direct)
		}
	}
}
