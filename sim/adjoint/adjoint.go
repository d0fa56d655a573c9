// Package adjoint differentiates in reverse mode, which gives every derivative of one number for a few times the cost of
// that number. [Gradient] does so for a formula, and a [Run] for a loss at the end of an explicit elastic MPM simulation.
//
// At a kink, such as that of Max, the derivative is that of one side.
package adjoint

import (
	"errors"
	"fmt"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/expr"
)

// A Result is a number and its derivatives.
type Result struct {
	Value        float64
	ByParameters []float64
	ByVelocities []geom.Vec // by each particle's first velocity, from a Run
}

// Gradient returns the value of a formula at some parameters, and its derivatives by them.
func Gradient(f func(p []formula.Scalar) formula.Scalar, parameters []float64) (result Result, err error) {
	if err := checkParameters(parameters); err != nil {
		return Result{}, err
	}
	defer refuseOnPanic(&err, "the formula")
	p := make([]formula.Scalar, len(parameters))
	for i, value := range parameters {
		p[i] = variable(formula.Const(value))
	}
	value := f(slices.Clone(p))
	if !expr.Known(expr.Value(value)) {
		return Result{}, errors.New("adjoint: the formula holds a value that was recorded elsewhere, such as a particle's")
	}
	numbers := expr.Evaluate(values(append(gradient(value, p), value))...)
	result = Result{Value: numbers[len(p)], ByParameters: numbers[:len(p):len(p)]}
	if err := result.check(); err != nil {
		return Result{}, err
	}
	return result, nil
}

func notFinite(x float64) bool { return !check.Finite(x) }

func checkParameters(parameters []float64) error {
	if i := slices.IndexFunc(parameters, notFinite); i >= 0 {
		return fmt.Errorf("adjoint: parameter %d is %g", i, parameters[i])
	}
	return nil
}

func (r Result) check() error {
	const cause = "a root, logarithm or quotient is taken at the edge of its domain, or beyond"
	if notFinite(r.Value) {
		return fmt.Errorf("adjoint: the value is %g: %s", r.Value, cause)
	}
	if i := slices.IndexFunc(r.ByParameters, notFinite); i >= 0 {
		return fmt.Errorf("adjoint: the derivative by parameter %d is %g: %s", i, r.ByParameters[i], cause)
	}
	if i := slices.IndexFunc(r.ByVelocities, func(v geom.Vec) bool { return !v.Finite() }); i >= 0 {
		return fmt.Errorf("adjoint: the derivative by velocity %d is %v: %s", i, r.ByVelocities[i], cause)
	}
	return nil
}

// refuseOnPanic, when deferred, turns the panic of a derivative that does not exist into an error.
func refuseOnPanic(err *error, what string) {
	cause := recover()
	if cause == nil {
		return
	}
	if failure, isError := cause.(error); !isError || !errors.Is(failure, expr.ErrNoDerivative) {
		panic(cause)
	}
	*err = fmt.Errorf("adjoint: cannot differentiate %s: it takes Stretches or WithStretches of a matrix other than an energy's own F",
		what)
}

func variable(s formula.Scalar) formula.Scalar { return formula.Scalar(expr.Variable(expr.Value(s))) }

func values(list []formula.Scalar) []expr.Value {
	converted := make([]expr.Value, len(list))
	for i, s := range list {
		converted[i] = expr.Value(s)
	}
	return converted
}

// gradient returns the derivatives of s by some results of variable.
func gradient(s formula.Scalar, by []formula.Scalar) (derivatives []formula.Scalar) {
	for _, v := range expr.Gradient(expr.Value(s), values(by)) {
		derivatives = append(derivatives, formula.Scalar(v))
	}
	return derivatives
}
