// Package store writes results for ParaView, NumPy and spreadsheets, and reads users' particles,
// measurements and meshes. A file's extension chooses its format.
//
// [Write] takes any solver, or a [dataset.Set]; a [Series] is many of them in time. A file is
// replaced whole or not at all, and records piclab's version and the parameters that made it.
//
// The readers take files as people save them. A doubtful choice gets a warning, and [Options] settles it. Where a
// file could mean two things, or is cut short, the error gives the file, the line and the cause. [Read] is the inverse
// of [Write].
//
// Checkpoints belong to each solver: see fluid.Resume.
package store
