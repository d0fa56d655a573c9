// Package spectrum measures how much of each wavelength a transfer keeps
// (Ding 2019, §3.3).
//
// [RoundTrip] analyses grid to particles to grid. [Projected] analyses particles
// to grid, through the pressure projection, and back to particles, and so also
// covers FLIP. Both send impulses through the real transfer code on a small
// periodic grid, with the particles held still, so they hold for any linear
// scheme, a user's included. The responses give the spectrum at any frequency.
//
// Frequencies are in cycles per cell, from -1/2 to 1/2. A Taylor-Green vortex d
// cells across has frequency 1/(2d) along both axes.
package spectrum
