// Package adapt turns the scheme of a user's set-up into what a solver gives to package system.
package adapt

import (
	"piclab/sim/internal/engine/system"
	"piclab/sim/transfer"
)

// Scheme returns the scheme as a system runs it.
func Scheme(s transfer.Scheme) system.Scheme {
	hooks := system.Hooks[transfer.State]{Start: s.Start, ToGrid: s.ToGrid, ToParticles: s.ToParticles, Move: s.Move}
	scheme := hooks.Scheme(s.Name, s.Err(), func(inside *system.State) *transfer.State { return (*transfer.State)(inside) })
	for _, mode := range s.Modes {
		scheme.Modes = append(scheme.Modes, system.Mode(mode))
	}
	return scheme
}
