// Package batch runs a notebook or a script at every point of a grid of parameters, each point in a
// process of its own, on this machine or through Slurm.
//
// The processes share nothing but a folder. A point's place in it is named by a hash of all that its
// result depends on, so a result is never found under changed code, data or parameters.
package batch
