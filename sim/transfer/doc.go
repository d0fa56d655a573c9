// Package transfer moves velocity between particles and a grid.
//
// A [Scheme] says how. The built-in ones are [PIC], [FLIP], [RPIC], [APIC],
// [PolyPIC], [XPIC], [FMPM], [AFLIP] and [ASFLIP], and they are written with the
// same two tools that a user's scheme has:
//
//   - polynomial modes that each particle carries ([Mode]);
//   - hooks that call whole-array operators ([State]) a few times a step.
//
// Neither calls back for each particle, so a scheme written in an interpreted
// cell runs at native speed.
//
// A [System] binds a scheme to particles and a grid. Solvers and analyses are
// built on it.
package transfer
