// Package stokes solves for steady Stokes flow in microfluidic chips, in 2D and extruded to 3D, by
// cached block elimination (Ding 2019, chapter 4).
//
// A [Chip] is straight pipes and ports. Pipes that end at one point make a joint. [New] meshes each
// distinct part once, with Taylor-Hood elements, and eliminates the system, doing each distinct
// operation on its blocks once. The [Solver] then gives a [Solution] for any flows and pressures at
// the ports, for a small part of that cost.
//
// Units are the user's. In 2D a flow is an area per time.
package stokes
