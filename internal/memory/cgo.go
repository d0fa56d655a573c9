//go:build linux && cgo

package memory

const linkedWithC = true
