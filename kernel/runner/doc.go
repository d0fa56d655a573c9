// Package runner runs a notebook or a script from end to end, with no Jupyter.
package runner
