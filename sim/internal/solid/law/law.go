// Package law records a material's functions once, so that every kernel built from them later
// means the same, whatever has happened to the variables that they captured.
package law

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/expr"
)

// These are the types of a material's Energy, Return and Flow.
type (
	Energy = func(F formula.Matrix, q []formula.Scalar) formula.Scalar
	Return = func(F formula.Matrix, q []formula.Scalar) formula.Matrix
	Flow   = func(F formula.Matrix, q []formula.Scalar, dt formula.Scalar) formula.Matrix
)

// longStep is one in which a material that flows has time to.
var longStep = formula.Const(1e12)

// A Law is a material's formulas in one dimension.
type Law struct {
	Plastic bool // it has a return mapping

	dim       int
	variables []expr.Value // F, a change of F, then the history
	dt        expr.Value   // which returned has besides
	elastic   []expr.Value // the energy, then P
	change    []expr.Value // of P
	returned  []expr.Value // F, then the history
}

// Record calls a material's functions. project and flow may be nil.
func Record(dim, history int, energy Energy, project Return, flow Flow) (l *Law, err error) {
	defer func() {
		switch r := recover(); r {
		case nil:
		case expr.ErrNoDerivative:
			l, err = nil, errors.New("its Energy has no derivative; take Stretches of the argument F only, and keep WithStretches for Return")
		default:
			panic(r)
		}
	}()
	n := dim * dim
	l = &Law{Plastic: project != nil || flow != nil, dim: dim, variables: make([]expr.Value, 2*n+history)}
	for i := range l.variables {
		l.variables[i] = expr.Variable(expr.Row(i))
	}
	F, q := l.matrix(l.variables), scalars(l.variables[2*n:])
	psi, P, change := formula.Derivatives(func(F formula.Matrix) formula.Scalar { return energy(F, slices.Clone(q)) }, F)
	l.elastic, l.change = values([]formula.Scalar{psi}, P.Entries()), values(change(l.matrix(l.variables[n:])).Entries())
	l.dt = expr.Variable(expr.Row(len(l.variables)))
	if project != nil {
		F = project(F, q)
	}
	if flow != nil && F.Dim() == dim {
		F = flow(F, q, formula.Scalar(l.dt))
	}
	if F.Dim() != dim {
		return nil, fmt.Errorf("its Return gave a matrix of size %d in %dD; take the size from F.Dim()", F.Dim(), dim)
	}
	l.returned = values(F.Entries(), q)
	return l, nil
}

func values(lists ...[]formula.Scalar) (all []expr.Value) {
	for _, s := range slices.Concat(lists...) {
		all = append(all, expr.Value(s))
	}
	return all
}

func scalars(list []expr.Value) (all []formula.Scalar) {
	for _, v := range list {
		all = append(all, formula.Scalar(v))
	}
	return all
}

func (l *Law) matrix(list []expr.Value) formula.Matrix {
	return formula.NewMatrix(l.dim, func(i, j int) formula.Scalar { return formula.Scalar(list[i*l.dim+j]) })
}

func (l *Law) at(recorded []expr.Value, F, dF formula.Matrix, q []formula.Scalar) []expr.Value {
	return expr.Substitute(recorded, l.variables, values(F.Entries(), dF.Entries(), q))
}

// Stress returns the energy for each unit of rest volume, and the first Piola-Kirchhoff stress.
func (l *Law) Stress(F formula.Matrix, q []formula.Scalar) (psi formula.Scalar, P formula.Matrix) {
	out := l.at(l.elastic, F, F, q)
	return formula.Scalar(out[0]), l.matrix(out[1:])
}

// Change returns the change of P for a change dF.
func (l *Law) Change(F, dF formula.Matrix, q []formula.Scalar) formula.Matrix {
	return l.matrix(l.at(l.change, F, dF, q))
}

// Project returns the elastic deformation and the history that follow a trial deformation, in a step of dt.
func (l *Law) Project(F formula.Matrix, q []formula.Scalar, dt formula.Scalar) (formula.Matrix, []formula.Scalar) {
	out := expr.Substitute(l.returned, append(slices.Clip(l.variables), l.dt), values(F.Entries(), F.Entries(), q, []formula.Scalar{dt}))
	return l.matrix(out), scalars(out[l.dim*l.dim:])
}

// Key is the same for two laws of one process only if they compute the same.
func (l *Law) Key() string {
	var outputs []expr.Output
	for i, v := range append(l.elastic[:1:1], l.returned...) {
		outputs = append(outputs, expr.Output{To: expr.Array(i), Value: v})
	}
	p := expr.Compile(outputs, expr.Sizes{Rows: len(l.variables) + 1, Arrays: len(outputs)})
	return fmt.Sprint(p.Code(), p.Constants)
}

// Unit returns the matrix whose kth entry, row by row, is 1.
func Unit(dim, k int) formula.Matrix {
	return formula.NewMatrix(dim, func(i, j int) formula.Scalar {
		if i*dim+j == k {
			return formula.Const(1)
		}
		return formula.Scalar{}
	})
}
