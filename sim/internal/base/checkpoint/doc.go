// Package checkpoint is the one file format in which solvers save their state. docs/files.md
// describes its bytes.
//
// A solver declares a [Solver], whose Exchange names each part of its state once, with [Value] and
// [Slice]. The same function saves and loads, so the two cannot drift apart.
package checkpoint
