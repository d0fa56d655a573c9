package store

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio/npy"

	"piclab/sim/dataset"
	"piclab/sim/store/internal/input"
)

// An npyField is an array's type, or one field of its records.
type npyField struct {
	name   string
	scalar input.Scalar
	order  binary.ByteOrder
	width  int
}

var (
	npyScalar = regexp.MustCompile(`^'([<>|=])(f[48]|[iu][1248]|b1)'$`)
	npyRecord = regexp.MustCompile(`^\('((?:[^'\\]|\\.)*)', ('[^']*')(?:, \(([\d, ]*)\))?\)(?:, )?`)
)

// readNPYHeader guards npyio, which trusts the header's length and panics on a bad one.
func readNPYHeader(r *input.Reader) (header npy.Header) {
	start := slices.Clone(r.Bytes(8))
	if !bytes.HasPrefix(start, npy.Magic[:]) {
		r.FailAt(0, "it is not a NumPy file")
	}
	r.Binary(binary.LittleEndian)
	size := 4
	if start[6] == 1 {
		size = 2
	}
	length := r.Int(input.Scalar{Kind: 'u', Size: size})
	if length > input.MaxLine {
		r.Fail("its header has %d bytes, and the limit is %d", length, input.MaxLine)
	}
	if !r.Ok() {
		return header
	}
	text := r.Bytes(length)
	defer func() {
		if recover() != nil {
			r.FailAt(0, "its header, %.80q, is not valid", text)
		}
	}()
	// The versions differ only in the length's size and the text's encoding.
	parsed, err := npy.NewReader(bytes.NewReader(slices.Concat(npy.Magic[:], []byte{2, 0}, binary.LittleEndian.AppendUint32(nil, uint32(length)), text)))
	if err != nil {
		r.FailAt(0, "its header, %.80q, is not valid", text)
		return header
	}
	return parsed.Header
}

// npyFields returns nil for a type that is not real numbers.
func npyFields(r *input.Reader, descr string) (fields []npyField) {
	rest, records := strings.CutPrefix(descr, "[")
	if !records {
		rest = "('', " + descr + ")]"
	}
	for rest != "]" {
		record := npyRecord.FindStringSubmatch(rest)
		if record == nil {
			return nil
		}
		rest = rest[len(record[0]):]
		typ := npyScalar.FindStringSubmatch(record[2])
		if typ == nil {
			return nil
		}
		f := npyField{r.Decode(0, record[1]), input.Scalar{Kind: typ[2][0], Size: int(typ[2][1] - '0')}, binary.LittleEndian, 1}
		if name, err := strconv.Unquote(`"` + f.name + `"`); err == nil {
			f.name = name
		}
		if typ[1] == ">" {
			f.order = binary.BigEndian
		}
		for side := range strings.FieldsFuncSeq(record[3], func(c rune) bool { return c == ',' || c == ' ' }) {
			n, _ := strconv.Atoi(side)
			f.width = bounded(f.width, n)
		}
		fields = append(fields, f)
	}
	return fields
}

// bounded multiplies two sizes, and stops just past the limit of any count.
func bounded(a, b int) int { return int(min(float64(a)*float64(b), input.MaxCount+1)) }

// readNPY returns an array for each field, with the first axis as its items. If the values are not
// real numbers, it returns their type instead.
func readNPY(r *input.Reader) (arrays []dataset.Array, refused string) {
	h := readNPYHeader(r).Descr
	fields := npyFields(r, h.Type)
	if fields == nil {
		return nil, h.Type
	}
	shape := append(h.Shape, 1)
	n, inner := shape[0], 1
	for _, side := range shape[1:] {
		inner = bounded(inner, max(side, 0))
	}
	inFile, width := 0, 0
	for _, f := range fields {
		if width += bounded(inner, f.width); f.width == 0 || inner == 0 || width > input.MaxCount {
			r.FailAt(0, "its shape, %v, is empty or too large", h.Shape)
			return nil, ""
		}
		inFile += inner * f.width * f.scalar.Size
	}
	n = r.Count(n, "rows", inFile, 24*width)
	for _, f := range fields {
		arrays = append(arrays, dataset.Array{Name: f.name, Width: inner * f.width, Values: make([]float64, n*inner*f.width)})
	}
	for i := 0; i < n*inner && r.Ok(); i++ {
		at := i
		if h.Fortran {
			at = 0
			for rest, axis := i, 0; axis < len(shape); axis++ {
				at, rest = at*shape[axis]+rest%shape[axis], rest/shape[axis]
			}
		}
		for k, f := range fields {
			r.Order = f.order
			for j := range f.width {
				arrays[k].Values[at*f.width+j] = r.Value(f.scalar)
			}
		}
	}
	r.End()
	return arrays, ""
}

// npyColumns takes the columns of a plain matrix apart, since they may be anything.
func npyColumns(r *input.Reader) (c columns) {
	arrays, refused := readNPY(r)
	if refused != "" {
		r.FailAt(0, "its values have the type %.80s; save them as real numbers, as with astype(float)", refused)
	}
	if len(arrays) != 1 || arrays[0].Name != "" || !r.Ok() {
		return columns{arrays: arrays}
	}
	matrix := arrays[0]
	if matrix.Width > input.MaxColumns {
		r.FailAt(0, "it has %d columns, and the limit is %d; if its rows are x, y and z, save its transpose", matrix.Width, input.MaxColumns)
		return c
	}
	for k := range matrix.Width {
		values := make([]float64, matrix.Len())
		for i := range values {
			values[i] = matrix.Values[i*matrix.Width+k]
		}
		c.arrays = append(c.arrays, dataset.Scalars("", values))
	}
	return c
}

func npzColumns(ctx context.Context, r *input.Reader) (c columns) {
	archive, err := zip.OpenReader(r.Name)
	if err != nil {
		r.FailAt(0, "it is not a .npz file, or is cut short: %w", err)
		return c
	}
	defer archive.Close() //nolint:errcheck // nothing was written
	for _, file := range archive.File {
		name, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray || !r.Ok() {
			continue
		}
		in, err := file.Open()
		if err != nil {
			r.FailAt(0, "%s: %w", file.Name, err)
			break
		}
		entry := input.New(ctx, file.Name, in, int64(min(file.UncompressedSize64, 1<<50)))
		arrays, refused := readNPY(entry)
		if entry.Err() != nil {
			r.FailAt(0, "%w", entry.Err())
		} else if refused != "" && name != aboutEntry {
			c.texts = append(c.texts, fmt.Sprintf("%q (of type %.40s)", name, refused))
		}
		for _, a := range arrays {
			a.Name = cmp.Or(a.Name, name)
			c.arrays = append(c.arrays, a)
		}
		_ = in.Close()
	}
	return c
}
