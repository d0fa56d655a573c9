package translate

import (
	"slices"

	"piclab/kernel/cell/internal/loops/ir"
)

// geometry does the work of package geom's vectors and matrices, operation for operation, so that the bits are the same.
// x holds the numbers of all the arguments, a matrix's by rows. It returns nil for any other function.
func (b *body) geometry(name string, x []*ir.Value) []*ir.Value {
	switch n := len(x) / 2; name {
	case "(geom.Vec).Add", "(geom.Mat).Add":
		return b.pairwise(ir.Add, x[:n], x[n:])
	case "(geom.Vec).Sub":
		return b.pairwise(ir.Sub, x[:n], x[n:])
	case "(geom.Mat).Sub":
		return b.pairwise(ir.Add, x[:n], b.scale(x[n:], b.float(-1)))
	case "(geom.Vec).Scale", "(geom.Mat).Scale":
		return b.scale(x[:len(x)-1], x[len(x)-1])
	case "(geom.Vec).Dot":
		return []*ir.Value{b.dot(x[:n], x[n:])}
	case "(geom.Vec).Cross":
		return b.cross(x[:n], x[n:])
	case "(geom.Vec).Outer":
		return slices.Concat(b.scale(x[n:], x[0]), b.scale(x[n:], x[1]), b.scale(x[n:], x[2]))
	case "(geom.Vec).Norm":
		return []*ir.Value{b.Unary(ir.Sqrt, b.dot(x, x))}
	case "(geom.Mat).Apply":
		return b.apply(x[:9], x[9:])
	case "(geom.Mat).T":
		return transposed(x)
	case "(geom.Mat).Mul":
		columns := transposed(x[n:])
		return slices.Concat(b.apply(columns, x[0:3]), b.apply(columns, x[3:6]), b.apply(columns, x[6:9]))
	case "(geom.Mat).Dot":
		return []*ir.Value{b.total(b.dot(x[0:3], x[9:12]), b.dot(x[3:6], x[12:15]), b.dot(x[6:9], x[15:18]))}
	case "(geom.Mat).Trace":
		return []*ir.Value{b.total(x[0], x[4], x[8])}
	case "(geom.Mat).Det":
		return []*ir.Value{b.determinant(x)}
	case "(geom.Mat).Inverse":
		cofactors := slices.Concat(b.cross(x[3:6], x[6:9]), b.cross(x[6:9], x[0:3]), b.cross(x[0:3], x[3:6]))
		return b.scale(transposed(cofactors), b.Binary(ir.Div, b.float(1), b.determinant(x)))
	case "geom.Identity":
		one, zero := b.float(1), b.float(0)
		return []*ir.Value{one, zero, zero, zero, one, zero, zero, zero, one}
	}
	return nil
}

func (b *body) scale(v []*ir.Value, k *ir.Value) []*ir.Value {
	return each(v, func(x *ir.Value) *ir.Value { return b.Binary(ir.Mul, k, x) })
}

// total adds three numbers from left to right.
func (b *body) total(x ...*ir.Value) *ir.Value {
	return b.Binary(ir.Add, b.Binary(ir.Add, x[0], x[1]), x[2])
}

func (b *body) dot(v, w []*ir.Value) *ir.Value { return b.total(b.pairwise(ir.Mul, v, w)...) }

func (b *body) cross(v, w []*ir.Value) []*ir.Value {
	minor := func(i, j int) *ir.Value {
		return b.Binary(ir.Sub, b.Binary(ir.Mul, v[i], w[j]), b.Binary(ir.Mul, v[j], w[i]))
	}
	return []*ir.Value{minor(1, 2), minor(2, 0), minor(0, 1)}
}

func (b *body) apply(m, v []*ir.Value) []*ir.Value {
	return []*ir.Value{b.dot(m[0:3], v), b.dot(m[3:6], v), b.dot(m[6:9], v)}
}

func (b *body) determinant(m []*ir.Value) *ir.Value { return b.dot(m[0:3], b.cross(m[3:6], m[6:9])) }

func transposed(m []*ir.Value) []*ir.Value {
	return []*ir.Value{m[0], m[3], m[6], m[1], m[4], m[7], m[2], m[5], m[8]}
}
