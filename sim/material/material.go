package material

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"piclab/sim/formula"
	"piclab/sim/internal/base/check"
	"piclab/sim/table"
)

// A Material is a constitutive model. Its functions are called once, when a simulation is set up.
type Material struct {
	Name    string
	Density float64

	// Energy is the elastic energy for each unit of rest volume. F is the elastic part of the
	// deformation gradient, and q holds the History variables.
	Energy func(F formula.Matrix, q []formula.Scalar) formula.Scalar

	// Viscosity is dynamic: it adds μ (∇v + ∇vᵀ) to the Cauchy stress.
	Viscosity float64

	// History lists what each particle remembers beyond F.
	History []Variable

	// Return, unless nil, is applied after every step. It takes the trial F, returns the part
	// that is elastic, and may set the elements of q.
	Return func(F formula.Matrix, q []formula.Scalar) formula.Matrix

	// Flow, unless nil, is a Return that depends on the rate. It is given the length of the step too, and comes second.
	Flow func(F formula.Matrix, q []formula.Scalar, dt formula.Scalar) formula.Matrix
	// Constants are what Energy and Return were made with, by name. Tables, exports and checkpoints
	// show them, and nothing else reads them.
	Constants map[string]float64

	err error // from a built-in material's arguments
}

// A Variable is a number in a particle's history.
type Variable struct {
	Name    string
	Initial float64
}

// MaxHistory is the most variables that a material may have.
const MaxHistory = 32

// String returns the material's name.
func (m Material) String() string { return m.Name }

// Table lists the material's numbers, and notes its [Material.Err].
func (m Material) Table() table.Table {
	t := table.New(m.Name, "constant", "value")
	t.Add(table.Text("density"), table.Number(m.Density))
	for _, name := range slices.Sorted(maps.Keys(m.Constants)) {
		t.Add(table.Text(name), table.Number(m.Constants[name]))
	}
	if m.Viscosity != 0 {
		t.Add(table.Text("viscosity"), table.Number(m.Viscosity))
	}
	if err := m.Err(); err != nil {
		t.Notes = append(t.Notes, err.Error())
	}
	return t
}

// Viscous returns the material with a dynamic viscosity.
func (m Material) Viscous(viscosity float64) Material {
	m.Viscosity = viscosity
	return m
}

// Named returns the material with the name that tables and errors show.
func (m Material) Named(name string) Material {
	m.Name = name
	return m
}

// Err returns an error that names the first parameter that is out of range.
func (m Material) Err() error {
	if m.Name == "" && m.Energy == nil {
		return errors.New("no material is set; set Material to one such as material.NeoHookean(density, young, poisson)")
	}
	m = m.require(m.Name != "", "it has no Name; give it one, for tables and errors").
		require(m.Energy != nil, "it has no Energy").
		require(check.Positive(m.Density), "the density is %g; it must be positive and finite", m.Density).
		require(check.Positive(m.Viscosity) || m.Viscosity == 0, "the viscosity is %g; it must be finite and not negative", m.Viscosity).
		require(len(m.History) <= MaxHistory, "it has %d History variables, and the limit is %d", len(m.History), MaxHistory)
	seen := map[string]bool{"": true}
	for i, v := range m.History {
		m = m.require(!seen[v.Name] && 0*v.Initial == 0, "History variable %d is %q, starting at %g; give it a name of its own and a finite value", i, v.Name, v.Initial)
		seen[v.Name] = true
	}
	if m.err != nil {
		return fmt.Errorf("material %q: %w", m.Name, m.err)
	}
	return nil
}

func (m Material) require(ok bool, format string, args ...any) Material {
	if !ok && m.err == nil {
		m.err = fmt.Errorf(format, args...)
	}
	return m
}
