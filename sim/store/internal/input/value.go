package input

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// Binary says that values are binary from here on.
func (r *Reader) Binary(order binary.ByteOrder) { r.Order, r.line = order, 0 }

// Bytes returns the next n bytes, which are good until the next read. After an error they are zeros.
func (r *Reader) Bytes(n int) []byte {
	data, err := r.in.Peek(n)
	if err != nil && !errors.Is(err, io.EOF) && int64(n) <= r.Size {
		r.Fail("%w", err)
	} else if err != nil {
		r.Fail("the file ends too soon; it is cut short")
	}
	if r.err != nil {
		return make([]byte, n)
	}
	_, _ = r.in.Discard(n)
	r.advance(n)
	return data
}

// Skip passes over n bytes.
func (r *Reader) Skip(n int) {
	for ; n > 0 && r.Ok(); n -= 1 << 12 {
		r.Bytes(min(n, 1<<12))
	}
}

// Next moves to the next line that has more than a comment, if there is one, for [Reader.Word] and
// [Reader.Value] to read.
func (r *Reader) Next() bool {
	for {
		line, ok := r.Line()
		r.row, _, _ = strings.Cut(line, "#")
		if r.row = strings.TrimSpace(r.row); r.row != "" || !ok {
			return ok
		}
	}
}

// Row is Next for a row that must be there, after one that must have been used up. Binary data has
// no rows.
func (r *Reader) Row() {
	if r.Order != nil {
		return
	}
	if r.Finish(); !r.Next() {
		r.Fail("the file ends too soon; it is cut short")
	}
}

// Finish fails unless the row has been used up.
func (r *Reader) Finish() {
	if r.More() {
		r.Fail("the line has more values than it should, from %.20q on", r.row)
	}
}

// End fails unless the file has been used up, but for blank lines.
func (r *Reader) End() {
	r.Finish()
	rest, err := r.in.Peek(3)
	if err != nil && !errors.Is(err, io.EOF) { // such as an archive's checksum
		r.Fail("%w", err)
	}
	if r.Order == nil && r.Next() || r.Order != nil && strings.Trim(string(rest), "\r\n") != "" {
		r.Fail("there is more data than the file's header says")
	}
}

// More reports whether the row has another word.
func (r *Reader) More() bool { return r.row != "" && r.err == nil }

// Rest returns what is left of the row, and uses it up.
func (r *Reader) Rest() (rest string) {
	rest, r.row = r.row, ""
	return rest
}

// Word returns the next word of the row. A backslash at the end of a line joins the next to it.
func (r *Reader) Word() (word string) {
	if r.row == `\` {
		r.Next()
	}
	if !r.More() {
		r.Fail("the line has too few values; the file may be cut short")
		return ""
	}
	end := 0
	for end < len(r.row) && r.row[end] > ' ' {
		end++
	}
	word = r.row[:end]
	for end < len(r.row) && r.row[end] <= ' ' {
		end++
	}
	r.row = r.row[end:]
	return word
}

// Value returns the next number. Text may have a decimal comma, as some programs write by mistake.
func (r *Reader) Value(s Scalar) float64 {
	if r.Order == nil {
		word := r.Word()
		v, ok := Parse(strings.Replace(word, ",", ".", 1))
		if !ok {
			r.Fail("%.40q is not a number", word)
		}
		return v
	}
	return r.Convert(s, r.Order, r.Bytes(s.Size))
}

// Int returns the next value, which must be a whole number.
func (r *Reader) Int(s Scalar) int {
	v := r.Value(s)
	if v != math.Trunc(v) || math.Abs(v) >= exact {
		r.Fail("%g is not a whole number of a sensible size", v)
		return 0
	}
	return int(v)
}

var (
	// notFinite has the spellings of the C libraries of GNU and of Microsoft.
	notFinite = map[string]float64{
		"-nan": math.NaN(), "+nan": math.NaN(), "nan(ind)": math.NaN(), "-nan(ind)": math.NaN(),
		"1.#qnan": math.NaN(), "-1.#qnan": math.NaN(), "1.#ind": math.NaN(), "-1.#ind": math.NaN(),
		"1.#inf": math.Inf(1), "-1.#inf": math.Inf(-1),
	}
	spellings = strings.NewReplacer("−", "-", "–", "-", "D", "e", "d", "e", "∞", "inf")
	// Fortran leaves out the letter to make room for an exponent of three digits. With under four
	// decimals the text is likelier a range, such as 0.5-100.
	bareExponent = regexp.MustCompile(`^([-+]?\d*\.\d{4,})([-+]\d\d\d)$`)
)

// Parse reads a number with a decimal point, as Go, C, Fortran or a typesetter writes it.
func Parse(text string) (float64, bool) {
	if v, err := strconv.ParseFloat(text, 64); err == nil {
		return v, !strings.ContainsAny(text, "_xX")
	}
	if v, ok := notFinite[strings.ToLower(text)]; ok {
		return v, true
	}
	text = spellings.Replace(width.Fold.String(text))
	if n := len(text); n > 4 && (text[n-4] == '-' || text[n-4] == '+') {
		text = bareExponent.ReplaceAllString(text, "${1}e$2")
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && !strings.ContainsAny(text, "_xX")
}
