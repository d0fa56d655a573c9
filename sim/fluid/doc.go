// Package fluid solves incompressible flow in a 2D or 3D box, with particles and a MAC
// grid (Ding 2019, §3.2.4 and §3.4), for any transfer scheme. A [cases.Case] gives the
// walls, openings, obstacles and rigid bodies, viscosity and free surface.
//
// Each step moves the particles, transfers to the grid, adds the forces, diffuses,
// projects, and transfers back. The projection is an FFT in a periodic box, and
// multigrid-preconditioned conjugate gradients on cut cells elsewhere.
//
// A set-up with a Collocated method runs the solver of package bslqb behind the same [Sim].
package fluid
