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
	asked  float64 // bytes reserved since the free memory was last looked at

	end      byte             // of a line
	codePage *charmap.Charmap // nil unless the user named one
	line     int              // the number of the last line read; 0 once there has been binary data
	previous string
	ending   string // of the last line
	offset   int64
	row      string // what is left of the line that values are coming from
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

// Adopt records an error that already says where it is.
func (r *Reader) Adopt(err error) {
	if r.err == nil {
		r.err = err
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

// Reserve fails unless so many bytes of memory are free. Small amounts add up, since the guard lets each pass unseen.
func (r *Reader) Reserve(bytes float64) {
	const large = 64 << 20
	r.asked += bytes
	if r.asked < large {
		return
	}
	if err := check.Room(r.asked, "reading it", "use a smaller file"); err != nil {
		r.FailAt(0, "%w", err)
	}
	r.asked = 0
}

// Context returns that of the reading, for the files that this one names.
func (r *Reader) Context() context.Context { return r.ctx }

// Poll fails if the reading has been interrupted, and reports whether it may go on.
func (r *Reader) Poll() bool {
	if err := r.ctx.Err(); err != nil {
		r.FailAt(0, "reading stopped: %w", err)
	}
	return r.Ok()
}

// All returns the rest of the file.
func (r *Reader) All() []byte {
	all := bytes.NewBuffer(make([]byte, 0, r.Size+bytes.MinRead))
	for r.Poll() {
		_, err := io.CopyN(all, r.in, 16<<20)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			r.FailAt(0, "%w", err)
		}
	}
	return all.Bytes()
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
	r.offset += int64(n)
	if before>>16 != r.offset>>16 {
		r.Poll()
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
	whole := string(data)
	data = bytes.TrimRight(data, "\r\n\x1a\x00")
	r.ending = whole[len(data):]
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		r.Fail("the line is longer than the limit of %d bytes", MaxLine)
	case err != nil && !errors.Is(err, io.EOF):
		r.Fail("%w", err)
	case r.Order == nil && bytes.IndexByte(data, 0) >= 0:
		r.Fail("this is not text, for it has a zero byte; if the file is a workbook or an archive, save its data as CSV")
	}
	line := strings.TrimLeft(whole[:len(data)], "\uFEFF")
	if err != nil && lastDigits(line) > 0 && lastDigits(line) < lastDigits(r.previous) {
		r.Warn(r.line, "the last line has no end, and its last number is shorter than the one above; check that the file is not cut short")
	}
	r.previous = line
	return line, r.err == nil
}

// Ending returns what [Reader.Line] took off the end of the last line.
func (r *Reader) Ending() string { return r.ending }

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
