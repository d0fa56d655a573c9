// Package native compiles the declarations of a checked cell with the Go toolchain, and loads them as
// a plugin.
//
// Each cell becomes a package of its own inside a copy of piclab's module, named by the hash of its
// source. Since all cells are one package to the user, lower-case names are given exported spellings,
// and the lower-case fields of an earlier cell's struct are reached through a mirror of that struct.
package native
