// Package fluid solves incompressible, inviscid flow in a periodic 2D or 3D box,
// with particles and a MAC grid (Ding 2019, §3.2.4), for any transfer scheme.
//
// Each step moves the particles by forward Euler, transfers to the grid, adds the
// body force, projects with an FFT, and transfers back.
package fluid
