// Package particles says where particles start, and holds the values they carry.
//
// A [Layout] is a rule that seeds any grid. Random layouts take a seed, and give
// the same particles on every run.
package particles
