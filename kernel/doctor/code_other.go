//go:build !unix

package doctor

import "os"

func mapAsCode(*os.File) error { return nil }
