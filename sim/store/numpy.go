package store

import (
	"archive/zip"
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"piclab/sim/dataset"
	"piclab/sim/internal/base/raw"
)

// npyHeader starts a .npy file.
func npyHeader(w *bufio.Writer, descr string, shape []int) {
	const start, alignment = "\x93NUMPY\x02\x00", 64
	text := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s, }", descr, tuple(shape))
	text += strings.Repeat(" ", alignment-1-(len(start)+4+len(text))%alignment) + "\n"
	printf(w, "%s%s%s", start, binary.LittleEndian.AppendUint32(nil, uint32(len(text))), text)
}

func tuple(numbers []int) string {
	text := ""
	for _, n := range numbers {
		text += fmt.Sprint(n, ", ")
	}
	return "(" + strings.TrimSpace(text) + ")"
}

// items returns the shape of n items: for a grid, (z, y, x), or (y, x) in 2D.
func (c content) items(n int) []int {
	switch size := c.grid.Size; {
	case c.support != onGrid:
		return []int{n}
	case size[2] == 1:
		return []int{size[1], size[0]}
	default:
		return []int{size[2], size[1], size[0]}
	}
}

func itemShape(a dataset.Array) []int {
	switch a.Width {
	case 1:
		return nil
	case 9:
		return []int{3, 3}
	}
	return []int{a.Width}
}

func npyArray(w *bufio.Writer, items []int, a dataset.Array) {
	npyHeader(w, "'<f8'", slices.Concat(items, itemShape(a)))
	put(w, a.Values)
}

// writeNPY writes one array as it is, and several as records with a field for each.
func writeNPY(w *bufio.Writer, c content) (err error) {
	arrays := c.arrays
	if c.support != onGrid {
		if arrays, err = c.rows(); err != nil {
			return err
		}
	}
	if len(arrays) == 1 {
		npyArray(w, c.items(c.n), arrays[0])
		return nil
	}
	var fields []string
	for _, a := range arrays {
		name := strconv.QuoteToASCII(a.Name)
		name = strings.NewReplacer("'", `\x27`, "}", `\x7d`).Replace(name[1 : len(name)-1])
		if a.Width == 1 {
			fields = append(fields, fmt.Sprintf("('%s', '<f8')", name))
		} else {
			fields = append(fields, fmt.Sprintf("('%s', '<f8', %s)", name, tuple(itemShape(a))))
		}
	}
	npyHeader(w, "["+strings.Join(fields, ", ")+"]", c.items(c.n))
	writeRows(w, c.n, arrays)
	return distinct(namesOf(arrays))
}

// aboutEntry names the JSON text in a .npz file.
const aboutEntry = "about"

func writeNPZ(w *bufio.Writer, c content) (err error) {
	archive := zip.NewWriter(w)
	var names []string
	add := func(name string, write func(w *bufio.Writer)) {
		var entry io.Writer
		if names = append(names, name); err == nil {
			entry, err = archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store, Modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)}) // the same data gives the same file
		}
		if err == nil {
			buffered := bufio.NewWriter(entry)
			write(buffered)
			err = buffered.Flush()
		}
	}
	addArray := func(items []int, a dataset.Array) { add(a.Name, func(w *bufio.Writer) { npyArray(w, items, a) }) }
	add(aboutEntry, func(w *bufio.Writer) {
		text := []rune(c.about.String())
		npyHeader(w, fmt.Sprintf("'<U%d'", len(text)), nil)
		put(w, text)
	})
	if c.support == onPoints || c.support == onMesh {
		addArray([]int{c.n}, dataset.Vectors(position, c.mesh.Vertices))
	}
	if m := c.mesh; c.support == onMesh {
		corners := len(m.Element(0))
		add([]string{2: "segments", 3: "triangles", 4: "tetrahedra"}[corners], func(w *bufio.Writer) {
			npyHeader(w, fmt.Sprintf("'<i%d'", strconv.IntSize/8), []int{m.Len(), corners})
			put(w, slices.Concat(raw.Bytes(m.Segments), raw.Bytes(m.Triangles), raw.Bytes(m.Tetrahedra)))
		})
	}
	for axis := 0; c.support == onGrid && axis < len(c.items(0)); axis++ {
		along := make([]float64, c.grid.Size[axis])
		for i := range along {
			along[i] = c.grid.First[axis] + c.grid.Step*float64(i)
		}
		addArray([]int{len(along)}, dataset.Scalars("xyz"[axis:axis+1], along))
	}
	for _, a := range slices.Concat(c.arrays, c.onElements) {
		addArray(c.items(a.Len()), a)
	}
	return cmp.Or(err, distinct(names), archive.Close())
}
