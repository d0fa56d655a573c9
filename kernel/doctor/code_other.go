//go:build !unix

package doctor

import (
	"errors"
	"os"
)

func makeCode() error { return errors.ErrUnsupported }

func mapAsCode(*os.File) error { return nil }
