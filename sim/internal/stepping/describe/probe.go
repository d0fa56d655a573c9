package describe

import (
	"context"
	"math"
	"reflect"
	"slices"
	"unsafe"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/raw"
	"piclab/sim/internal/compute/expr"
	"piclab/sim/material"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// samples is how often a function is called for its probe. What each probe takes is part of the
// checkpoint format: files saved with other samples would be refused.
const samples = 256

type prober struct {
	domain geom.Box
	time   float64
}

// repeatable returns a probe, or nil if it panics or does not give the same twice, as with a
// function that draws random numbers.
func (p *prober) repeatable(probe func(*prober) []float64) (values []float64) {
	defer func() { _ = recover() }()
	if first := probe(p); slices.Equal(raw.Bytes(first), raw.Bytes(probe(p))) {
		return first
	}
	return nil
}

// spread returns the kth number of an evenly spread sequence in [0, 1). Sequences 0 to 9 are independent.
func spread(k, sequence int) float64 {
	primes := [...]float64{2, 3, 5, 7, 11, 13, 17, 19, 23, 29}
	x := float64(float64(k+1) * math.Sqrt(primes[sequence])) // the conversion forbids a fused subtraction
	return x - math.Floor(x)
}

// argument returns the kth sample of a place, a time or a deformation.
func (p *prober) argument(t reflect.Type, k int) (reflect.Value, bool) {
	switch t {
	case reflect.TypeFor[geom.Vec]():
		x := p.domain.Min
		for a, side := range p.domain.Size() {
			x[a] += side * spread(k, a)
		}
		return reflect.ValueOf(x), true
	case reflect.TypeFor[float64]():
		return reflect.ValueOf(p.time * max(0, 1.25*spread(k, 9)-0.25)), true
	case reflect.TypeFor[geom.Mat]():
		return reflect.ValueOf(p.deformation(k, 0.4)), true
	}
	return reflect.Value{}, false
}

// deformation returns the identity with the kth disturbance of a given size.
func (p *prober) deformation(k int, size float64) geom.Mat {
	m, dim := geom.Identity(), p.domain.Dim()
	for i := range dim {
		for j := range dim {
			m[i][j] += size * (spread(k, 3*i+j) - 0.5)
		}
	}
	return m
}

// material returns the energies of one point under compression and then tension, with more or less
// shear. Its history follows it, but each deformation is a fresh trial.
func (p *prober) material(m material.Material) []float64 {
	trials := []struct{ volume, shear float64 }{{0.999, 0.002}, {0.99, 0.2}, {0.95, 0.6}, {0.8, 0.2}, {1.02, 0.05}, {1.2, 0.4}}
	energies, q := make([]float64, len(trials)), make([]formula.Scalar, len(m.History))
	for i, v := range m.History {
		q[i] = formula.Const(v.Initial)
	}
	for k, trial := range trials {
		shape, dim := p.deformation(k, trial.shear), p.domain.Dim()
		stretch := math.Pow(trial.volume/shape.Det(), 1/float64(dim))
		F := formula.NewMatrix(dim, func(i, j int) formula.Scalar { return formula.Const(stretch * shape[i][j]) })
		if m.Return != nil {
			F = m.Return(F, q)
		}
		if m.Flow != nil {
			F = m.Flow(F, q, formula.Const(0.01))
		}
		wanted := []expr.Value{expr.Value(m.Energy(F, slices.Clone(q)))}
		for _, v := range q {
			wanted = append(wanted, expr.Value(v))
		}
		numbers := expr.Evaluate(wanted...)
		for i := range q {
			q[i] = formula.Const(numbers[1+i])
		}
		energies[k] = numbers[0]
	}
	return energies
}

func (p *prober) function(f reflect.Value) (values []float64) {
	for k := range samples {
		values = p.flatten(values, f, k)
	}
	return values
}

// methods probes those that an interface lists.
func (p *prober) methods(v reflect.Value) (values []float64) {
	for i := range v.NumMethod() {
		if m := v.Type().Method(i); m.IsExported() && m.Type.NumIn() > 0 {
			values = append(values, p.function(v.Method(i))...)
		}
	}
	return values
}

// flatten appends the numbers in a value. Those of a function are its results for the kth sample.
func (p *prober) flatten(values []float64, v reflect.Value, k int) []float64 {
	switch kind := v.Kind(); {
	case v.CanFloat():
		values = append(values, v.Float())
	case v.CanInt():
		values = append(values, float64(v.Int()))
	case v.CanUint():
		values = append(values, float64(v.Uint()))
	case kind == reflect.Bool && v.Bool():
		values = append(values, 1)
	case kind == reflect.Bool:
		values = append(values, 0)
	case kind == reflect.Array || kind == reflect.Slice:
		for i := range v.Len() {
			values = p.flatten(values, v.Index(i), k)
		}
	case kind == reflect.Struct:
		for f, field := range v.Fields() {
			if f.IsExported() {
				values = p.flatten(values, field, k)
			}
		}
	case kind == reflect.Func && !v.IsNil() && v.Type().NumOut() > 0:
		var args []reflect.Value
		for t := range v.Type().Ins() {
			arg, ok := p.argument(t, k)
			if !ok {
				return values
			}
			args = append(args, arg)
		}
		for _, result := range v.Call(args) {
			values = p.flatten(values, result, k)
		}
	}
	return values
}

// sums folds a long slice, of a scalar type or arrays of it, into a few numbers.
func sums(v reflect.Value, scalar reflect.Type) []float64 {
	n := v.Len() * int(v.Type().Elem().Size()/scalar.Size())
	switch scalar.Kind() {
	case reflect.Float64:
		return fold(unsafe.Slice((*float64)(v.UnsafePointer()), n))
	case reflect.Int:
		return fold(unsafe.Slice((*int)(v.UnsafePointer()), n))
	}
	return fold(new(prober).flatten(nil, v, 0))
}

// fold gives each value a weight of its own, from -1 to 1, so that an exchange of two shows.
func fold[T int | float64](values []T) []float64 {
	var sums [16]float64
	for i, v := range values {
		h := uint64(i+1) * 0x9e3779b97f4a7c15
		sums[i%len(sums)] += float64(v) * float64(int64((h^h>>29)*0xbf58476d1ce4e5b9)) / (1 << 63)
	}
	return sums[:]
}

func weights(kernel spline.Kernel) []float64 {
	values := make([]float64, 64)
	for k := range values {
		values[k] = kernel.Weight(kernel.Radius() * spread(k, 0))
	}
	return values
}

// small returns a grid of the domain's dimension that is quick to work on.
func (p *prober) small() (grid.Grid, error) {
	if p.domain.Dim() == 2 {
		return grid.New(geom.Square(0, 1), 6, grid.MAC)
	}
	return grid.New(geom.Cube(0, 1), 4, grid.MAC)
}

func (p *prober) layout(l particles.Layout) []float64 {
	if given := l.Given(); given != nil {
		return fold(raw.As[float64](given))
	}
	g, err := p.small()
	if err != nil {
		return nil
	}
	return []float64{l.Count(g)}
}

// scheme takes a few steps of a small system, and folds the particles' places and velocities.
func (p *prober) scheme(scheme transfer.Scheme, kernel spline.Kernel) []float64 {
	ctx := context.Background()
	g, err := p.small()
	if err != nil {
		return nil
	}
	s, err := transfer.NewContext(ctx, transfer.Setup{Grid: g, Scheme: scheme, Kernel: kernel, Layout: particles.Jittered(2, 1)})
	if err != nil {
		return nil
	}
	for i := range s.Len() {
		k := s.ID(i)
		s.V().SetAt(i, geom.Vec{spread(k, 0) - 0.5, spread(k, 1) - 0.5, spread(k, 2) - 0.5})
	}
	err = s.Start(ctx)
	for step := 0; step < 3 && err == nil; step++ {
		err = s.Step(ctx, 0.05, func(u *grid.Field) error { u.Scale(0.75); return nil })
	}
	if err != nil {
		return nil
	}
	state := make([][2]geom.Vec, s.Len())
	for i := range state {
		state[s.ID(i)] = [2]geom.Vec{s.Position(i), s.V().At(i)}
	}
	return fold(raw.As[float64](state))
}
