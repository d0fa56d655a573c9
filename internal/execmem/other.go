//go:build !unix

package execmem

import "errors"

func mapCode([]byte) ([]byte, error) { return nil, errors.ErrUnsupported }

func unmapCode([]byte) error { return errors.ErrUnsupported }
