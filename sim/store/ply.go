package store

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"unicode"

	"piclab/sim/dataset"
	"piclab/sim/store/internal/input"
)

func writePLY(w *bufio.Writer, c content) error {
	if c.support == onMesh && len(c.mesh.Triangles) == 0 || len(c.onElements) > 0 {
		return errors.New("PLY takes only points and triangles, with arrays on the points; use .vtu, or write the Boundary of tetrahedra")
	}
	arrays, err := c.rows()
	if err != nil {
		return err
	}
	printf(w, "ply\nformat binary_little_endian 1.0\n")
	for line := range slices.Chunk([]byte(c.about.String()), 200) { // some readers take only short lines
		printf(w, "comment %s\n", line)
	}
	printf(w, "element vertex %d\n", c.n)
	names := columnNames(arrays, true)
	for i, name := range names {
		names[i] = strings.Map(plyLetter, name)
		printf(w, "property double %s\n", names[i])
	}
	if c.support == onMesh {
		printf(w, "element face %d\nproperty list uchar int vertex_indices\n", c.mesh.Len())
	}
	printf(w, "end_header\n")
	writeRows(w, c.n, arrays)
	face := []byte{3}
	for _, corners := range c.mesh.Triangles {
		face = face[:1]
		for _, v := range corners {
			face = binary.LittleEndian.AppendUint32(face, uint32(v))
		}
		put(w, face)
	}
	return distinct(names)
}

// plyLetter keeps a name to one word.
func plyLetter(r rune) rune {
	if unicode.IsSpace(r) || r == '#' {
		return '_'
	}
	return r
}

type plyElement struct {
	name       string
	count      int
	properties []plyProperty
}

type plyProperty struct {
	name          string
	length, value input.Scalar // length is zero unless it is a list
}

func plyScalar(r *input.Reader, name string) input.Scalar {
	names := strings.Fields("char int8 uchar uint8 short int16 ushort uint16 int int32 uint uint32 long int64 ulong uint64 float float32 double float64")
	i := slices.Index(names, strings.ToLower(name))
	if i < 0 {
		r.Fail("%.40q is not a type of PLY", name)
		return input.Float64
	}
	return input.Scalar{Kind: "iuiuiuiuff"[i/2], Size: []int{1, 1, 2, 2, 4, 4, 8, 8, 4, 8}[i/2]}
}

// isRemark reports whether a line of a header that starts with an unknown word is prose, and neither data nor a misspelt keyword.
func isRemark(word string) bool {
	_, isNumber := input.Parse(word)
	return !isNumber && !strings.HasPrefix(word, "prop") && !strings.HasPrefix(word, "elem")
}

// plyStatement moves to the next line of the header that is not a comment. It adds comments to the text.
func plyStatement(r *input.Reader, comments *[]byte) {
	r.Finish()
	for bytes.HasPrefix(r.Peek(8), []byte("comment ")) && r.Ok() {
		line, _ := r.Line()
		*comments = append(*comments, strings.TrimPrefix(line, "comment ")...)
	}
	r.Row()
}

func readPLYHeader(r *input.Reader) (elements []plyElement, comments []byte) {
	if r.Text(""); !r.Next() || !strings.EqualFold(r.Rest(), "ply") {
		r.Fail(`it is not a PLY file, which starts with "ply"`)
	}
	var order binary.ByteOrder
	for plyStatement(r, &comments); r.Ok(); plyStatement(r, &comments) {
		switch word := strings.ToLower(r.Word()); {
		case word == "end_header":
			if order != nil {
				r.Binary(order)
			}
			return elements, comments
		case word == "format":
			switch format := strings.ToLower(r.Word()); format {
			case "binary_little_endian":
				order = binary.LittleEndian
			case "binary_big_endian":
				order = binary.BigEndian
			case "ascii":
			default:
				r.Fail("the format %.40q is unknown", format)
			}
			r.Rest()
		case word == "element":
			name := strings.ToLower(r.Word())
			if slices.ContainsFunc(elements, func(e plyElement) bool { return e.name == name }) || len(elements) == 64 {
				r.Fail("the element %.40q comes twice, or after the limit of 64", name)
			}
			elements = append(elements, plyElement{name: name, count: r.Count(r.Int(input.Int32), "of "+name, 1, 0)})
		case word == "property" && len(elements) > 0:
			var p plyProperty
			typ := r.Word()
			if strings.EqualFold(typ, "list") {
				p.length = plyScalar(r, r.Word())
				typ = r.Word()
			}
			p.value, p.name = plyScalar(r, typ), r.Decode(r.Number(), r.Rest())
			e := &elements[len(elements)-1]
			if e.properties = append(e.properties, p); len(e.properties) > input.MaxColumns {
				r.Fail("there are more than the limit of %d properties", input.MaxColumns)
			}
		case word == "comment" || word == "obj_info":
			r.Rest()
		case isRemark(word):
			r.Warn(r.Number(), "the line has no keyword of PLY, and was taken for a comment")
			r.Rest()
		default:
			r.Fail("%.40q has no place in a header; end_header may be missing", word)
		}
	}
	return nil, nil
}

// readPLY returns the vertices' properties. With a builder it makes a mesh of the file too.
func readPLY(r *input.Reader, q request) (c columns) {
	b := q.mesh
	elements, comments := readPLYHeader(r)
	c.about, _ = parseProvenance(comments)
	c.hasPositions = true
	for _, e := range elements {
		if len(e.properties) == 0 {
			continue
		}
		inFile, values := 0, make([][]float64, len(e.properties))
		for _, p := range e.properties {
			if inFile++; r.Order != nil && p.length.Size == 0 {
				inFile += p.value.Size - 1
			}
		}
		n := r.Count(e.count, "of "+e.name, inFile, 24*len(e.properties))
		for k, p := range e.properties {
			if e.name == "vertex" && p.length.Size == 0 {
				values[k] = make([]float64, n)
				c.arrays, c.gaps = append(c.arrays, dataset.Scalars(p.name, values[k])), append(c.gaps, 0)
			}
		}
		faces := b != nil && e.name == "face"
		var corners []int
		for i := 0; i < n && r.Ok(); i++ {
			r.Row()
			for k, column := 0, 0; k < len(e.properties); k++ {
				p := &e.properties[k]
				if p.length.Size == 0 {
					if v := r.Value(p.value); values[k] != nil {
						if values[k][i] = v; 0*v != 0 && c.gaps[column] == 0 {
							c.gaps[column] = r.Number()
						}
						column++
					}
					continue
				}
				indices := faces && strings.HasPrefix(strings.ToLower(p.name), "vertex_ind")
				corners = corners[:0]
				for left := r.Int(p.length); left > 0 && r.Ok(); left-- {
					if indices {
						corners = append(corners, r.Int(p.value))
					} else {
						r.Value(p.value)
					}
				}
				if indices {
					b.polygon(corners)
				}
			}
		}
		if b != nil && e.name == "vertex" && r.Ok() {
			p := newPicker(r, c)
			p.arrays = slices.Clone(c.arrays)
			b.Vertices, _ = p.positions()
		}
	}
	r.End()
	c.restoreColumns(q, plyLetter)
	return c
}
