//go:build amd64 || arm64

package rtype

import "unsafe"

const portedHere = true

func getg() unsafe.Pointer

func firstStub() unsafe.Pointer

// stubs is never called from Go; see entryPoint.
func stubs() //nolint:unused // The assembly takes its address.

func forwarder() uintptr

// forward is never called from Go; see Forwarder.
func forward() //nolint:unused // The assembly takes its address.
