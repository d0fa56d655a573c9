// Package jupyter serves a session over version 5.5 of Jupyter's messaging protocol, and registers
// the kernel with Jupyter.
package jupyter
