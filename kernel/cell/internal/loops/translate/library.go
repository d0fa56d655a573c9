package translate

import (
	"math"
	"reflect"
	"strings"

	"gonum.org/v1/gonum/mat"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/loops/exec"
	"piclab/kernel/cell/internal/loops/ir"
)

// instructions are the functions that are one operation.
var instructions = map[string]ir.Op{
	"math.Sqrt": ir.Sqrt, "math.Abs": ir.Abs, "math.Floor": ir.Floor, "math.Ceil": ir.Ceil, "math.Trunc": ir.Trunc,
	"math.RoundToEven": ir.RoundEven, "min": ir.Min, "max": ir.Max,
}

// library calls a function of a compiled package, or does its work in place.
func (b *body) library(symbol core.Symbol, args []value) []value {
	name, s := symbol.Name, exec.SignatureOf(symbol.Value.Type())
	var parts []*ir.Value
	for _, v := range args {
		parts = append(parts, v.parts...)
	}
	if results := b.formula(name, parts); results != nil {
		return []value{{s.Out[0], results}}
	}
	switch {
	case name == "math.Min" || name == "math.Max":
		// They differ from the built-in functions only in what they make of a NaN.
		return b.usually(symbol, args, func(rare *ir.Block) []value {
			for _, x := range parts {
				b.JumpIf(ir.Test{Cond: ir.NotEqual, A: x, B: x}, rare)
			}
			return []value{{s.Out[0], b.formula(strings.ToLower(name[len("math."):]), parts)}}
		})
	case strings.HasPrefix(name, "(*gonum.org/v1/gonum/mat."):
		if results, done := b.matrixElement(symbol, args); done {
			return results
		}
	case pure(name) && (len(args) == 0 || args[0].t.Kind() != reflect.Pointer): // A pointer may be nil.
		return b.callPure(symbol.Value, args...)
	}
	why := ""
	if !s.Direct() {
		why = "calls " + shortName(name) + " by reflection"
	}
	return b.callGo(symbol.Value, why, args)
}

// shortName leaves the folders out of a function's full name.
func shortName(name string) string {
	slash := strings.LastIndexByte(name, '/')
	if slash < 0 {
		return name
	}
	return name[:len(name)-len(strings.TrimLeft(name, "(*"))] + name[slash+1:]
}

// pure reports whether a function cannot panic, block or call a cell's function.
func pure(name string) bool {
	switch owner := name[:max(0, strings.LastIndexByte(name, '.'))]; owner {
	case "math", "math/cmplx", "(piclab/sim/geom.Vec)", "(piclab/sim/geom.Mat)":
		return true
	case "math/bits":
		return !strings.Contains(name, ".Div") && !strings.Contains(name, ".Rem")
	case "math/rand", "math/rand/v2":
		return strings.HasSuffix(name, "Float64") || strings.HasSuffix(name, "Float32") || strings.HasSuffix(name, ".Uint64")
	default:
		return name == "piclab/sim/geom.Rotation"
	}
}

// formula returns the parts of a function's one result, given those of its arguments, or nil.
func (b *body) formula(name string, x []*ir.Value) []*ir.Value {
	bitsOf := func(x *ir.Value) *ir.Value { return b.Emit(ir.Value{Op: ir.Bits, Kind: ir.Int, A: x}) }
	fromBits := func(x *ir.Value) []*ir.Value {
		return []*ir.Value{b.Emit(ir.Value{Op: ir.Bits, Kind: ir.Float64, A: x})}
	}
	if op, ok := instructions[name]; ok {
		return []*ir.Value{b.Binary(op, x[0], append(x, nil)[1])}
	}
	switch name {
	case "complex":
		return x
	case "real":
		return x[:1]
	case "imag":
		return x[1:]
	case "math/cmplx.Conj":
		return []*ir.Value{x[0], b.Unary(ir.Neg, x[1])}
	case "math.IsNaN":
		return b.boolean(ir.Test{Cond: ir.NotEqual, A: x[0], B: x[0]}).parts
	case "math.Inf":
		negative := b.Binary(ir.And, x[0], b.Int(math.MinInt64))
		return fromBits(b.Binary(ir.Or, negative, b.Int(int64(math.Float64bits(math.Inf(1))))))
	case "math.IsInf":
		holds := func(c ir.Cond, x, y *ir.Value) *ir.Value { return b.boolean(ir.Test{Cond: c, A: x, B: y}).parts[0] }
		above := b.Binary(ir.And, holds(ir.LessEqual, b.Int(0), x[1]), holds(ir.Less, b.float(math.MaxFloat64), x[0]))
		below := b.Binary(ir.And, holds(ir.LessEqual, x[1], b.Int(0)), holds(ir.Less, x[0], b.float(-math.MaxFloat64)))
		return []*ir.Value{b.Binary(ir.Or, above, below)}
	case "math.Round":
		// With the number just under a half, the sum's own rounding carries exactly those fractions that are a half or more.
		half := b.formula("math.Copysign", []*ir.Value{b.float(math.Nextafter(0.5, 0)), x[0]})[0]
		return []*ir.Value{b.Unary(ir.Trunc, b.Binary(ir.Add, x[0], half))}
	case "math.Float64bits":
		return []*ir.Value{bitsOf(x[0])}
	case "math.Float64frombits":
		return fromBits(x[0])
	case "math.Signbit":
		return b.boolean(ir.Test{Cond: ir.Less, A: bitsOf(x[0]), B: b.Int(0)}).parts
	case "math.Copysign":
		return fromBits(b.Binary(ir.Or, bitsOf(b.Unary(ir.Abs, x[0])), b.Binary(ir.And, bitsOf(x[1]), b.Int(math.MinInt64))))
	}
	if strings.Contains(name, "piclab/sim/geom.") && !compilerFuses() {
		return b.geometry(shortName(name), x)
	}
	return nil
}

// matrixElement reads or writes an element of one of gonum's dense matrices or vectors, if the method does that.
func (b *body) matrixElement(symbol core.Symbol, args []value) (results []value, done bool) {
	sizes, failures := []string{"Rows", "Cols", "Stride"}, []error{mat.ErrRowAccess, mat.ErrColAccess}
	switch shortName(symbol.Name) {
	case "(*mat.Dense).At", "(*mat.Dense).Set":
	case "(*mat.VecDense).AtVec":
		sizes, failures = []string{"N", "Inc"}, []error{mat.ErrRowAccess}
	case "(*mat.VecDense).SetVec":
		sizes, failures = []string{"N", "Inc"}, []error{mat.ErrVectorAccess}
	default:
		return nil, false
	}
	m, indices := args[0].parts[0], len(failures)
	b.checkNotNil(m)
	raw := b.field(memory(args[0].t.Elem(), m), "mat")
	size := func(i int) *ir.Value { return b.loadWord(ir.Int, m, uintptr(b.field(raw, sizes[i]).offset)) }
	for i, err := range failures {
		b.check(ir.BelowEqual, size(i), args[1+i].parts[0], reflect.ValueOf(func() { panic(err) }))
	}
	at, data := b.Binary(ir.Mul, args[1].parts[0], size(indices)), b.field(raw, "Data")
	if indices == 2 {
		at = b.Binary(ir.Add, at, args[2].parts[0])
	}
	b.check(ir.BelowEqual, b.load(data).parts[1], at, outOfRange)
	if len(args) == 1+indices {
		return []value{b.load(b.element(data, at))}, true
	}
	b.store(b.element(data, at), args[1+indices])
	return nil, true
}
