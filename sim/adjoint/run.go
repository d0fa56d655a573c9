package adjoint

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/mpm"
)

// A Run is a simulation that can be repeated with other parameters and velocities, and differentiated by them. Its step is
// MLS-MPM's, with APIC, the quadratic kernel and symplectic Euler. It is not for use from two goroutines at once.
type Run struct {
	steps, dim, n int
	dt            float64
	mass, volume  []float64
	places        []geom.Vec // at first
	velocities    []geom.Vec
	nodes         nodes
	kernels       kernels

	parameters []float64
	time       float64

	// A bar is the derivative of the loss by the quantity named.
	first, target         rows
	now, next             state  // before a step and after it
	bar, nextBar          state  // of those
	momentum, momentumBar affine // what the particles scatter
	gatherBar             affine // of what they gather
	placeBar              rows   // the part of x's that passes through the weights and offsets
	terms                 rows   // each particle's part of the parameters' bars, and last of the loss
}

// rows holds one array for each component of a quantity, with a matrix's by rows.
type rows [][]float64

func newRows(components, n int) rows {
	r := make(rows, components)
	for i := range r {
		r[i] = make([]float64, n)
	}
	return r
}

func (r rows) set(list []geom.Vec) {
	for a := range r {
		for p := range list {
			r[a][p] = list[p][a]
		}
	}
}

func (r rows) vectors() []geom.Vec {
	list := make([]geom.Vec, len(r[0]))
	for a := range r {
		for p := range list {
			list[p][a] = r[a][p]
		}
	}
	return list
}

// An affine is a linear function about each particle: value + slope (x_i - x_p).
type affine struct{ value, slope rows }

// A state is x, F, and the velocity v with its slope C.
type state struct {
	x, f     rows
	velocity affine
}

func (r *Run) newAffine() affine { return affine{newRows(r.dim, r.n), newRows(r.dim*r.dim, r.n)} }

func (r *Run) newState() state {
	return state{newRows(r.dim, r.n), newRows(r.dim*r.dim, r.n), r.newAffine()}
}

func (s state) parts() [4]rows { return [4]rows{s.x, s.f, s.velocity.value, s.velocity.slope} }

func (s state) set(from state) {
	for i, part := range from.parts() {
		for a, row := range part {
			copy(s.parts()[i][a], row)
		}
	}
}

// New records and compiles a set-up's formulas. What it cannot differentiate is an error that names it.
func New(setup Setup) (*Run, error) {
	if err := setup.check(); err != nil {
		return nil, fmt.Errorf("adjoint: %w", err)
	}
	scene, err := mpm.New(setup.Scene)
	if err != nil {
		return nil, fmt.Errorf("adjoint: %w", err)
	}
	r := &Run{steps: setup.Steps, dim: scene.Dim(), n: scene.Len(), dt: setup.Scene.Dt, mass: scene.Masses()}
	if err := checkVectors("Targets", setup.Targets, r.n, r.dim); err != nil {
		return nil, err
	}
	states := float64(2*r.segment()+7) * float64(2*r.dim*(1+r.dim))
	bytes := 8*float64(r.n)*(states+float64(setup.Parameters)) + 8*7*float64(scene.Grid().Len())
	if err := check.Room(bytes, "adjoint: the run", "use fewer particles, cells or steps"); err != nil {
		return nil, err
	}
	r.places, r.velocities = scene.Particles()
	r.volume = floats.ScaleTo(make([]float64, r.n), 1/setup.Scene.Bodies[0].Material.Density, r.mass)
	r.nodes = newNodes(scene.Grid(), setup.Scene.Gravity.Scale(r.dt))
	r.parameters, r.terms = make([]float64, setup.Parameters), newRows(setup.Parameters+1, r.n)
	r.first, r.target, r.placeBar = newRows(r.dim, r.n), newRows(r.dim, r.n), newRows(r.dim, r.n)
	r.first.set(r.places)
	r.target.set(setup.Targets)
	r.now, r.next, r.bar, r.nextBar = r.newState(), r.newState(), r.newState(), r.newState()
	r.momentum, r.momentumBar, r.gatherBar = r.newAffine(), r.newAffine(), r.newAffine()
	if err := r.record(setup); err != nil {
		return nil, err
	}
	return r, nil
}

// String describes the run.
func (r *Run) String() string {
	return fmt.Sprintf("%d steps of %d particles in %dD, with %d parameters", r.steps, r.n, r.dim, len(r.parameters))
}

// An Outcome is the end of a run.
type Outcome struct {
	Loss               float64
	Places, Velocities []geom.Vec
}

// Forward runs with some parameters, and each particle's first velocity, or if that is nil the scene's.
func (r *Run) Forward(ctx context.Context, parameters []float64, velocities []geom.Vec) (Outcome, error) {
	if err := r.start(parameters, velocities); err != nil {
		return Outcome{}, err
	}
	for step := range r.steps {
		if err := r.advance(ctx, step); err != nil {
			return Outcome{}, err
		}
	}
	loss := r.loss()
	if err := (Result{Value: loss}).check(); err != nil {
		return Outcome{}, err
	}
	return Outcome{loss, r.now.x.vectors(), r.now.velocity.value.vectors()}, nil
}

// segment is the number of steps between checkpoints.
func (r *Run) segment() int { return int(math.Ceil(math.Sqrt(float64(r.steps)))) }

// Gradient returns the loss of [Run.Forward], and its derivatives by the parameters and the first velocities.
//
// It keeps the state at every √steps steps. Going back, it runs each of those segments again, and keeps its states while
// it takes their derivatives. So it holds 2√steps states in all.
func (r *Run) Gradient(ctx context.Context, parameters []float64, velocities []geom.Vec) (Result, error) {
	if err := r.start(parameters, velocities); err != nil {
		return Result{}, err
	}
	length := r.segment()
	var checkpoints []state
	for step := range r.steps {
		if step%length == 0 {
			checkpoints = append(checkpoints, r.newState())
			checkpoints[step/length].set(r.now)
		}
		if err := r.advance(ctx, step); err != nil {
			return Result{}, err
		}
	}
	result := Result{Value: r.loss(), ByParameters: make([]float64, len(parameters))}
	r.addTerms(result.ByParameters)
	tape := make([]state, length+1)
	for i := range tape {
		tape[i] = r.newState()
	}
	for k, checkpoint := range slices.Backward(checkpoints) {
		if err := r.reverseSegment(ctx, k*length, checkpoint, tape, result.ByParameters); err != nil {
			return Result{}, err
		}
	}
	result.ByVelocities = r.nextBar.velocity.value.vectors()
	if err := result.check(); err != nil {
		return Result{}, err
	}
	return result, nil
}

// reverseSegment takes nextBar from the end of the segment that begins at a step, to its beginning.
func (r *Run) reverseSegment(ctx context.Context, first int, checkpoint state, tape []state, byParameters []float64) error {
	length := min(len(tape)-1, r.steps-first)
	r.now.set(checkpoint)
	tape[0].set(checkpoint)
	for i := range length {
		if err := r.advance(ctx, first+i); err != nil {
			return err
		}
		tape[i+1].set(r.now)
	}
	for i := length - 1; i >= 0; i-- {
		if err := check.Stopped(ctx, "adjoint: the run"); err != nil {
			return err
		}
		r.now.set(tape[i])
		r.next.set(tape[i+1])
		r.retreat(first + i)
		r.addTerms(byParameters)
	}
	return nil
}

func (r *Run) start(parameters []float64, velocities []geom.Vec) error {
	if len(parameters) != len(r.parameters) {
		return fmt.Errorf("adjoint: there are %d parameters, and the set-up has %d", len(parameters), len(r.parameters))
	}
	if err := checkParameters(parameters); err != nil {
		return err
	}
	if err := checkVectors("velocities", velocities, r.n, r.dim); err != nil {
		return err
	}
	if velocities == nil {
		velocities = r.velocities
	}
	copy(r.parameters, parameters)
	r.now.set(r.newState())
	r.now.x.set(r.places)
	r.now.velocity.value.set(velocities)
	for a := range r.dim {
		floats.AddConst(1, r.now.f[a*r.dim+a])
	}
	return nil
}

// advance takes one step.
func (r *Run) advance(ctx context.Context, step int) error {
	if err := check.Stopped(ctx, "adjoint: the run"); err != nil {
		return err
	}
	r.time = float64(step) * r.dt
	if err := r.nodes.checkInside(r.now.x); err != nil {
		return fmt.Errorf("adjoint: at t = %.4g %w", r.time, err)
	}
	r.kernels.push.Run(r.n)
	r.nodes.toGrid(r.now.x, r.mass, r.momentum)
	r.nodes.toParticles(r.now.x, r.next.velocity)
	// No stable step moves a particle by a cell, or changes F by as much as itself.
	if change := r.kernels.move.Run(r.n)[0]; !(change < 1) {
		return fmt.Errorf("adjoint: at t = %.4g the run is unstable, or its energy or force is not finite; use a shorter Dt", r.time)
	}
	r.now, r.next = r.next, r.now
	return nil
}

// retreat is the transpose of advance, from now to next: the same stages, in the reverse order.
func (r *Run) retreat(step int) {
	r.time = float64(step) * r.dt
	r.kernels.push.Run(r.n)
	r.nodes.toGrid(r.now.x, r.mass, r.momentum)
	r.kernels.moveBack.Run(r.n)
	r.nodes.toParticlesBack(r.now.x, r.gatherBar, r.placeBar)
	r.nodes.toGridBack(r.now.x, r.mass, r.momentum, r.momentumBar, r.placeBar)
	r.kernels.pushBack.Run(r.n)
	r.bar, r.nextBar = r.nextBar, r.bar
}

// loss returns that of the present state, and starts nextBar and terms from it.
func (r *Run) loss() float64 {
	r.time = float64(r.steps) * r.dt
	r.kernels.loss.Run(r.n)
	return floats.Sum(r.terms[len(r.parameters)])
}

func (r *Run) addTerms(byParameters []float64) {
	for k := range byParameters {
		byParameters[k] += floats.Sum(r.terms[k])
	}
}
