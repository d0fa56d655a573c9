package input

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"piclab/sim/internal/base/check"
)

// roomFactor is how many times a file's size must be free before it is read.
const roomFactor = 3

// File calls read with a file's reader, and returns the reader's error. A name that ends in .gz is unpacked on the way.
func File(ctx context.Context, path string, read func(r *Reader)) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // nothing was written
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", path)
	}
	in, size := io.Reader(f), info.Size()
	if strings.HasSuffix(strings.ToLower(path), ".gz") {
		if in, size, err = unpack(ctx, f, size); err != nil {
			return fmt.Errorf("%s: it cannot be unpacked: %w", path, err)
		}
	}
	r := New(ctx, path, in, size)
	r.Reserve(roomFactor * float64(size))
	if size == 0 {
		r.FailAt(0, "the file is empty")
	}
	if r.Ok() {
		read(r)
	}
	return r.Err()
}

// unpack returns the contents of a gzip file and their size. The file's own record of that is modulo 2³², and
// may be false, so a first pass measures it, and stops as soon as the contents would not fit in memory.
func unpack(ctx context.Context, f io.ReaderAt, packed int64) (in io.Reader, size int64, err error) {
	z, err := gzip.NewReader(io.NewSectionReader(f, 0, packed))
	for err == nil {
		var n int64
		n, err = io.CopyN(io.Discard, z, 64<<20)
		size += n
		if errors.Is(err, io.EOF) {
			return z, size, z.Reset(io.NewSectionReader(f, 0, packed))
		}
		err = errors.Join(err, ctx.Err(), check.Room(roomFactor*float64(size), "reading it", "use a smaller file"))
	}
	return nil, 0, err
}
