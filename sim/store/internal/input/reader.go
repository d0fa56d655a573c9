// Package input reads the lines and values of data files, text or binary, however they were saved.
// Its errors say where they are.
package input

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"piclab/sim/internal/base/check"
	"piclab/sim/progress"
)

// The limits of every reader.
const (
	MaxLine    = 1 << 20 // bytes
	MaxColumns = 1 << 14
	MaxCount   = 1 << 28 // rows, particles, vertices or elements
)

// A Reader keeps its first error, and gives no more lines and only zeros after it.
type Reader struct {
	Name string
	Size int64 // in bytes
	// Order is nil while values are text.
	Order binary.ByteOrder

	ctx    context.Context
	in     *bufio.Reader
	err    error
	warned map[string]bool

	end      byte             // of a line
	codePage *charmap.Charmap // nil unless the user named one
	line     int              // the number of the last line read; 0 once there has been binary data
	previous string
	offset   int64
	row      string // what is left of the line that values are coming from
}

// File calls read with a file's reader, and returns the reader's error.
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
	r := New(ctx, path, f, info.Size())
	if r.Reserve(3 * float64(r.Size)); r.Size == 0 {
		r.FailAt(0, "the file is empty")
	}
	if r.Ok() {
		read(r)
	}
	return r.Err()
}

// New returns a reader of so many bytes.
func New(ctx context.Context, name string, in io.Reader, size int64) *Reader {
	return &Reader{Name: name, Size: size, ctx: ctx, in: bufio.NewReaderSize(in, int(min(size+16, MaxLine))), end: '\n', warned: map[string]bool{}}
}

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// Ok reports whether there has been no error.
func (r *Reader) Ok() bool { return r.err == nil }

// Number returns that of the last line read, or 0 in binary data.
func (r *Reader) Number() int { return r.line }

// Fail records an error at the place that has been reached.
func (r *Reader) Fail(format string, args ...any) {
	if r.line == 0 && r.offset > 0 {
		format, args = "at byte %d: "+format, append([]any{r.offset}, args...)
	}
	r.FailAt(r.line, format, args...)
}

// FailAt records an error on a line, or with 0 of the whole file.
func (r *Reader) FailAt(line int, format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%s: %w", r.place(line), fmt.Errorf(format, args...))
	}
}

// Warn tells the user, once for each format, of a guess or of something left out.
func (r *Reader) Warn(line int, format string, args ...any) {
	if r.err == nil && !r.warned[format] {
		r.warned[format] = true
		progress.Warn(r.ctx, r.place(line)+": "+fmt.Sprintf(format, args...))
	}
}

func (r *Reader) place(line int) string {
	if line == 0 {
		return r.Name
	}
	return fmt.Sprintf("%s:%d", r.Name, line)
}

// Reserve fails unless so many bytes of memory are free.
func (r *Reader) Reserve(bytes float64) {
	if err := check.Room(bytes, "reading it", "use a smaller file"); err != nil {
		r.FailAt(0, "%w", err)
	}
}

// Count checks how many things the file says that it has, before room is made for them. Each takes
// at least so many bytes of the file, and of memory. After an error it returns 0.
func (r *Reader) Count(n int, what string, inFile, inMemory int) int {
	switch {
	case n < 0 || n > MaxCount:
		r.Fail("it says that it has %d %s, and the limit is %d", n, what, MaxCount)
	case float64(n)*float64(inFile) > float64(r.Size):
		r.Fail("it says that it has %d %s, which its %d bytes cannot hold; it is cut short", n, what, r.Size)
	default:
		r.Reserve(float64(n) * float64(inMemory))
	}
	if r.err != nil {
		return 0
	}
	return n
}

// advance counts bytes that have been used, and now and then looks for an interrupt.
func (r *Reader) advance(n int) {
	before := r.offset
	if r.offset += int64(n); before>>16 != r.offset>>16 && r.ctx.Err() != nil {
		r.FailAt(0, "reading stopped: %w", r.ctx.Err())
	}
}

// Peek returns up to n of the next bytes, and leaves them to be read.
func (r *Reader) Peek(n int) []byte {
	data, _ := r.in.Peek(n)
	return data
}

// Line returns the next line, without its end.
func (r *Reader) Line() (string, bool) {
	if r.err != nil {
		return "", false
	}
	data, err := r.in.ReadSlice(r.end)
	if len(data) == 0 && errors.Is(err, io.EOF) {
		return "", false
	}
	if r.advance(len(data)); r.Order == nil {
		r.line++
	}
	data = bytes.TrimRight(data, "\r\n\x1a\x00")
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		r.Fail("the line is longer than the limit of %d bytes", MaxLine)
	case err != nil && !errors.Is(err, io.EOF):
		r.Fail("%w", err)
	case r.Order == nil && bytes.IndexByte(data, 0) >= 0:
		r.Fail("this is not text; if the file is a workbook or an archive, save its data as CSV")
	}
	line := strings.TrimLeft(string(data), "\uFEFF")
	if err != nil && lastDigits(line) > 0 && lastDigits(line) < lastDigits(r.previous) {
		r.Warn(r.line, "the last line has no end, and its last number is shorter than the one above; check that the file is not cut short")
	}
	r.previous = line
	return line, r.err == nil
}

func lastDigits(line string) int { return len(line) - len(strings.TrimRight(line, "0123456789.eE+-")) }

// Decode turns a name or a label from a line into UTF-8. Numbers need no decoding.
func (r *Reader) Decode(line int, text string) string {
	if r.codePage != nil {
		text, _ = r.codePage.NewDecoder().String(text)
	}
	if utf8.ValidString(text) {
		return text
	}
	var mended []rune
	for i, c := range text {
		if c == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			c = charmap.Windows1252.DecodeByte(text[i])
		}
		mended = append(mended, c)
	}
	r.Warn(line, "the text is not UTF-8, so it was read as Windows-1252, as in %.40q; if that is wrong, set Encoding in store.Options", string(mended))
	return string(mended)
}
