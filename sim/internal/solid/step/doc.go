// Package step is the time step of the material point method (Jiang, Schroeder and Teran 2017, §3 and §4).
//
// Particles carry a mass m, a velocity v, its slopes C and a deformation gradient F. A step solves
//
//	m_i v_i = Σ_p w_ip m_p (v_p + C_p r_ip)                 to the grid
//	m_i (ṽ_i - v_i) = dt Σ f_i(x + λ dt u), within limits   on the grid, with u = v + θ (ṽ - v)
//	x_p += dt Σ_i w_ip u_i,   F_p ← (I + dt ∇u) F_p         to the particles
//
// The package knows no force and no boundary. Each force is a [Term], and each boundary a [Constraint];
// they live in packages of their own, and add themselves to a [State]. The stages of [State.Step] call
// them in the order in which they were added. Where a trip over the particles of its own would be slow,
// a part adds formulas to the step's passes, and the compiler fuses them (fuse.go).
//
// All but the last stage change only the grid and scratch space, so a step happens whole or not at all.
// Another solver may take the stages itself, with the grid's velocities among its unknowns ([Coupled]).
//
// Positions are stored in cells from the domain's lowest corner; [State.Place] gives the user's units.
package step
