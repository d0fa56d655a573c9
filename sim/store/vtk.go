package store

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"html"
	"slices"

	"piclab/sim/dataset"
)

// A vtkFile is VTK XML with its arrays appended as raw bytes.
type vtkFile struct {
	text   []string // blocks[i].offset goes between text[i] and text[i+1]
	blocks []vtkBlock
}

type vtkBlock struct {
	bytes int
	write func(w *bufio.Writer)
}

func newVTK(kind, attributes string, about provenance) *vtkFile {
	f, text := &vtkFile{text: []string{""}}, []byte(about.String())
	f.printf("<?xml version=\"1.0\"?>\n<VTKFile type=%q version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n", kind)
	f.printf("<!-- %s -->\n<%s%s>\n<FieldData>\n", text, kind, attributes)
	if about.Time != nil {
		f.block("Float64", "TimeValue", ` NumberOfTuples="1"`, 8, func(w *bufio.Writer) { put(w, []float64{*about.Time}) })
	}
	// Bytes, since meshio refuses a file that has a string.
	f.block("UInt8", "about", fmt.Sprintf(` NumberOfTuples="%d"`, len(text)), len(text), func(w *bufio.Writer) { put(w, text) })
	f.printf("</FieldData>\n")
	return f
}

func (f *vtkFile) printf(format string, args ...any) {
	f.text[len(f.text)-1] += fmt.Sprintf(format, args...)
}

func (f *vtkFile) block(typ, name, attributes string, bytes int, write func(w *bufio.Writer)) {
	f.printf(`<DataArray type="%s" Name="%s"%s format="appended" offset="`, typ, html.EscapeString(name), attributes)
	f.blocks, f.text = append(f.blocks, vtkBlock{bytes, write}), append(f.text, "\"/>\n")
}

func (f *vtkFile) arrays(tag string, arrays ...dataset.Array) {
	f.printf("<%s>\n", tag)
	for _, a := range arrays {
		components := ""
		if a.Width > 1 {
			components = fmt.Sprintf(` NumberOfComponents="%d"`, a.Width)
		}
		f.block("Float64", a.Name, components, 8*len(a.Values), func(w *bufio.Writer) { put(w, a.Values) })
	}
	f.printf("</%s>\n", tag)
}

// generated adds an array whose values are made as they are written.
func generated[T int32 | byte](f *vtkFile, typ, name string, n int, value func(i int) T) {
	f.block(typ, name, "", n*binary.Size(T(0)), func(w *bufio.Writer) {
		buffer := make([]T, min(n, 64<<10))
		for lo := 0; lo < n; lo += len(buffer) {
			batch := buffer[:min(len(buffer), n-lo)]
			for i := range batch {
				batch[i] = value(lo + i)
			}
			put(w, batch)
		}
	})
}

// finish appends the blocks last first. meshio rewrites the offsets one by one, and in the usual
// order can take one that it has rewritten for a later one, which swaps two arrays.
func (f *vtkFile) finish(w *bufio.Writer, kind string) error {
	offset := 0
	for _, b := range f.blocks {
		offset += 8 + b.bytes
	}
	for i, b := range f.blocks {
		offset -= 8 + b.bytes
		printf(w, "%s%d", f.text[i], offset)
	}
	printf(w, "%s</Piece>\n</%s>\n<AppendedData encoding=\"raw\">\n_", f.text[len(f.blocks)], kind)
	for _, b := range slices.Backward(f.blocks) {
		put(w, binary.LittleEndian.AppendUint64(nil, uint64(b.bytes)))
		b.write(w)
	}
	printf(w, "\n</AppendedData>\n</VTKFile>\n")
	return nil
}

// vtkCell is the type of a cell with so many corners.
var vtkCell = [5]byte{1: 1, 2: 3, 3: 5, 4: 10}

func writeVTU(w *bufio.Writer, c content) error {
	cells, corners, vertex := c.n, 1, func(i int) int32 { return int32(i) }
	if c.support == onMesh {
		cells, corners = c.mesh.Len(), len(c.mesh.Element(0))
		vertex = func(i int) int32 { return int32(c.mesh.Element(i / corners)[i%corners]) }
	}
	f := newVTK("UnstructuredGrid", "", c.about)
	f.printf("<Piece NumberOfPoints=\"%d\" NumberOfCells=\"%d\">\n", c.n, cells)
	f.arrays("Points", dataset.Vectors("Points", c.mesh.Vertices))
	f.printf("<Cells>\n")
	generated(f, "Int32", "connectivity", cells*corners, vertex)
	generated(f, "Int32", "offsets", cells, func(i int) int32 { return int32((i + 1) * corners) })
	generated(f, "UInt8", "types", cells, func(int) byte { return vtkCell[corners] })
	f.printf("</Cells>\n")
	f.arrays("PointData", c.arrays...)
	f.arrays("CellData", c.onElements...)
	return f.finish(w, "UnstructuredGrid")
}

func writeVTI(w *bufio.Writer, c content) error {
	g := c.grid
	extent := fmt.Sprintf("0 %d 0 %d 0 %d", g.Size[0]-1, g.Size[1]-1, g.Size[2]-1)
	f := newVTK("ImageData", fmt.Sprintf(` WholeExtent="%s" Origin="%v %v %v" Spacing="%[5]v %[5]v %[5]v"`, extent, g.First[0], g.First[1], g.First[2], g.Step), c.about)
	f.printf("<Piece Extent=%q>\n", extent)
	f.arrays("PointData", c.arrays...)
	return f.finish(w, "ImageData")
}
