// Package npy reads NumPy's .npy format, as numpy.lib.format describes it. It takes the real numbers out of any
// array or records, and passes over padding and the fields of other types. Errors are kept by the [input.Reader].
package npy

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"piclab/sim/dataset"
	"piclab/sim/store/internal/input"
)

// Magic starts a file.
const Magic = "\x93NUMPY"

// An Array has the first axis as its items. It is named only if it is a field of records.
type Array struct {
	dataset.Array
	Shape []int
}

// A File is what was read of one.
type File struct {
	Arrays  []Array
	Text    string  // the value, if it is one string
	LeftOut []Other // the fields that are not real numbers
}

// An Other is an array or a field that is not read, and why.
type Other struct{ Name, Cause string }

// A field is an array's type, or one part of its records.
type field struct {
	name   string
	scalar input.Scalar // zero unless it is real numbers
	order  binary.ByteOrder
	shape  []int
	bytes  int
}

var typeString = regexp.MustCompile(`^([<>|=]?)([a-zA-Z?])(\d*)(\[\w+\])?$`)

// addFields appends those of a type. It reports whether their sizes are known, which that of a pickled object is not.
func (f *File) addFields(fields []field, name string, descr literal, shape []int) (_ []field, ok bool) {
	if descr.kind == '[' && shape == nil {
		for _, item := range descr.items {
			if fields, ok = f.addRecord(fields, name, item); !ok {
				return nil, false
			}
		}
		return fields, true
	}
	if descr.kind == '[' { // an array of records within a record
		inner, ok := new(File).addFields(nil, name, descr, nil)
		f.LeftOut = append(f.LeftOut, Other{name, "of nested records"})
		return append(fields, field{bytes: input.Product(append(shape, recordBytes(inner))...)}), ok
	}
	parts := typeString.FindStringSubmatch(descr.text)
	if parts == nil || parts[3] == "" || parts[2] == "O" {
		return nil, false
	}
	size, _ := strconv.Atoi(parts[3])
	kind := parts[2][0]
	one := field{name: name, order: binary.LittleEndian, shape: shape, bytes: input.Product(append(slices.Clip(shape), size)...)}
	if parts[1] == ">" {
		one.order = binary.BigEndian
	}
	switch isReal := slices.Contains([]byte("fiub"), kind) && slices.Contains([]int{1, 2, 4, 8}, size) && parts[2]+parts[3] != "f1"; {
	case isReal && one.bytes > 0:
		one.scalar = input.Scalar{Kind: kind, Size: size}
	case kind != 'V' || name != "" && name[len(name)-1] != '.':
		f.LeftOut = append(f.LeftOut, Other{name, fmt.Sprintf("of type '%s'", descr.text)})
	}
	if kind == 'U' {
		one.bytes *= 4
	}
	return append(fields, one), true
}

// addRecord adds (name, type) or (name, type, shape). The name may be (title, name).
func (f *File) addRecord(fields []field, outer string, item literal) (_ []field, ok bool) {
	if len(item.items) < 2 || len(fields) > input.MaxColumns {
		return nil, false
	}
	name := item.items[0]
	if n := len(name.items); n > 0 {
		name = name.items[n-1]
	}
	if outer != "" {
		name.text = outer + "." + name.text
	}
	var shape []int
	if len(item.items) > 2 {
		if shape, ok = item.items[2].sizes(); !ok {
			return nil, false
		}
	}
	return f.addFields(fields, name.text, item.items[1], shape)
}

func recordBytes(fields []field) (n int) {
	for _, f := range fields {
		n += f.bytes
	}
	return n
}

func readHeader(r *input.Reader) (descr literal, shape []int, fortran bool) {
	start := string(r.Bytes(8))
	if start[:6] != Magic {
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
		return descr, nil, false
	}
	text := string(r.Bytes(length))
	if !utf8.ValidString(text) {
		text, _ = charmap.ISO8859_1.NewDecoder().String(text)
	}
	header, _, parsed := parseLiteral(text, 0)
	shape, sized := header.at("shape").sizes()
	descr, order := header.at("descr"), header.at("fortran_order").text
	if !parsed || !sized || descr.kind == 0 || order != "True" && order != "False" {
		r.FailAt(0, "its header, %.80q, is not valid", text)
	}
	return descr, shape, order == "True"
}

// Read reads a file. If it has no real numbers, it reads no further than the header, unless it is one string.
func Read(r *input.Reader) (f File) {
	descr, shape, fortran := readHeader(r)
	fields, sized := f.addFields(nil, "", descr, nil)
	items, inner := append(slices.Clip(shape), 1)[0], input.Product(shape[min(1, len(shape)):]...)
	switch {
	case !r.Ok():
		return File{}
	case !sized:
		return File{LeftOut: []Other{{Cause: fmt.Sprintf("of type '%.80s'", descr.text)}}}
	case inner == 0:
		return File{LeftOut: []Other{{Cause: fmt.Sprint("of the empty shape ", shape)}}}
	case shape == nil && len(descr.text) > 2 && descr.text[:2] == "<U" && fields[0].bytes < input.MaxLine:
		text := make([]rune, fields[0].bytes/4)
		for i := range text {
			text[i] = rune(r.Int(input.Int32))
		}
		f.Text = string(text)
		return f
	}
	width := 0
	for _, one := range fields {
		if one.scalar.Size > 0 {
			width += input.Product(inner, one.bytes/one.scalar.Size)
		}
	}
	if width == 0 {
		return f
	}
	if width > input.MaxCount || recordBytes(fields) > input.MaxCount {
		r.FailAt(0, "its shape, %v, is too large", shape)
		return File{}
	}
	items = r.Count(items, "rows", inner*recordBytes(fields), 24*width)
	f.readValues(r, fields, shape, items, inner, fortran)
	r.End()
	return f
}

func (f *File) readValues(r *input.Reader, fields []field, shape []int, items, inner int, fortran bool) {
	values := make([][]float64, len(fields))
	for k, one := range fields {
		if one.scalar.Size > 0 {
			width := inner * one.bytes / one.scalar.Size
			values[k] = make([]float64, items*width)
			f.Arrays = append(f.Arrays, Array{dataset.Array{Name: one.name, Width: width, Values: values[k]}, slices.Concat(shape, one.shape)})
		}
	}
	for i := 0; i < items*inner && r.Ok(); i++ {
		at := i
		if fortran {
			at = 0
			for rest, axis := i, 0; axis < len(shape); axis++ {
				at, rest = at*shape[axis]+rest%shape[axis], rest/shape[axis]
			}
		}
		for k := range fields {
			one := &fields[k]
			if one.scalar.Size == 0 {
				r.Skip(one.bytes)
				continue
			}
			r.Order = one.order
			n := one.bytes / one.scalar.Size
			for j := range n {
				values[k][at*n+j] = r.Value(one.scalar)
			}
		}
	}
}
