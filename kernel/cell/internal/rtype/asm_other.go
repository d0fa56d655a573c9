//go:build !amd64 && !arm64

package rtype

import "unsafe"

const portedHere = false

func getg() unsafe.Pointer { return nil }

func firstStub() unsafe.Pointer { return nil }

func forwarder() uintptr { return 0 }
