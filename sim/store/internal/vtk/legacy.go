package vtk

import (
	"bytes"
	"encoding/binary"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/store/internal/input"
)

// words gives those of a text that may have lines of any length.
type words struct {
	text []byte
	at   int
}

func (w *words) word() string {
	for w.at < len(w.text) && w.text[w.at] <= ' ' {
		w.at++
	}
	start := w.at
	for w.at < len(w.text) && w.text[w.at] > ' ' {
		w.at++
	}
	return string(w.text[start:w.at])
}

func (w *words) peek() string {
	ahead := *w
	return strings.ToUpper(ahead.word())
}

// line returns the rest of the line, and moves to the next.
func (w *words) line() string {
	line, rest, _ := bytes.Cut(w.text[w.at:], []byte("\n"))
	w.at = len(w.text) - len(rest)
	return strings.TrimSpace(string(line))
}

// numbers reads up to n numbers. It stops at the end, or at a word that is not a number, which it returns.
func (w *words) numbers(r *input.Reader, s input.Scalar, n int) (values []float64, stop string) {
	values = make([]float64, 0, min(n, (len(w.text)-w.at)/2+1))
	for len(values) < n {
		word := w.word()
		v, ok := input.Parse(strings.Replace(word, ",", ".", 1))
		if !ok || len(values)%(1<<16) == 0 && !r.Poll() {
			return values, word
		}
		if s.Kind != 'f' && (v >= 1<<53 || v <= -1<<53) {
			r.Warn(0, input.Rounding)
		}
		values = append(values, v)
	}
	return values, ""
}

type legacy struct {
	words
	Data
	reader *input.Reader
	binary bool

	kind         string
	axes         [3][]float64
	poly         [4]Cells
	ends, corner []float64
	types        []float64
	arrays       *[]dataset.Array // those of the section that is being read
	items        int
}

// ReadLegacy reads a file that starts with "# vtk DataFile".
func ReadLegacy(r *input.Reader) Data {
	r.Text("")
	l := &legacy{words: words{text: r.All()}, reader: r, Data: Data{Spacing: geom.Vec{1, 1, 1}}}
	if !bytes.Contains(l.text, []byte("\n")) {
		l.text = bytes.ReplaceAll(l.text, []byte("\r"), []byte("\n"))
	}
	l.arrays = &l.Fields
	l.readHeader()
	for r.Ok() {
		keyword := strings.ToUpper(l.word())
		if keyword == "" {
			break
		}
		if !l.readGeometry(keyword) && !l.readAttribute(keyword) {
			l.fail("%.40q is not a keyword of VTK; a count above it may be too small", keyword)
		}
	}
	l.finish()
	return l.Data
}

func (l *legacy) fail(format string, args ...any) {
	if l.binary {
		l.reader.FailAt(0, "at byte %d: "+format, append([]any{l.at}, args...)...)
	} else if l.reader.Ok() {
		l.reader.FailAt(1+bytes.Count(l.text[:max(l.at-1, 0)], []byte("\n")), format, args...)
	}
}

func (l *legacy) readHeader() {
	for first := ""; !strings.Contains(strings.ToLower(first), "vtk datafile"); first = l.line() {
		if l.at > 256 || l.at == len(l.text) {
			l.reader.FailAt(1, `it is not a VTK file, which starts with "# vtk DataFile"`)
			return
		}
	}
	for range 4 { // the title may be empty, or left out
		switch strings.ToUpper(l.line()) {
		case "BINARY":
			l.binary = true
			return
		case "ASCII":
			return
		}
	}
	l.reader.FailAt(3, "the line should say ASCII or BINARY")
}

func (l *legacy) count() int {
	word := l.word()
	n, err := strconv.Atoi(word)
	if err != nil || n < 0 {
		l.fail("%.40q is not a count; the file may be cut short", word)
		return 0
	}
	return n
}

func (l *legacy) name() string {
	name := l.word()
	if decoded, err := url.PathUnescape(name); err == nil {
		name = decoded
	}
	return l.reader.Decode(0, name)
}

func (l *legacy) triple() (x geom.Vec) {
	values, stop := l.numbers(l.reader, input.Float64, 3)
	if copy(x[:], values) < 3 {
		l.fail("%.40q is not a number", stop)
	}
	return x
}

var legacyTypes = map[string]input.Scalar{
	"bit": bit, "float": input.Float32, "double": input.Float64, "vtkidtype": input.Int32,
	"char": {Kind: 'i', Size: 1}, "signed_char": {Kind: 'i', Size: 1}, "unsigned_char": {Kind: 'u', Size: 1},
	"short": {Kind: 'i', Size: 2}, "unsigned_short": {Kind: 'u', Size: 2}, "int": input.Int32, "unsigned_int": input.Uint32,
	"long": {Kind: 'i', Size: 8}, "unsigned_long": input.Uint64,
}

// values reads an array of the named type. Binary values start on the next line, and are big-endian.
func (l *legacy) values(name, typ string, items, width int) []float64 {
	r := l.reader
	s, known := legacyTypes[strings.ToLower(typ)]
	if !known {
		s, known = scalarOf(strings.TrimPrefix(strings.ToLower(typ), "vtktype"))
	}
	if !known {
		l.fail("%.40q is not a type of VTK", typ)
	}
	if (items+7)/8 > len(l.text)/max(width, 1) {
		l.fail("it says that %s has %d items, which its %d bytes cannot hold; it is cut short", name, items, len(l.text))
	}
	n := valueCount(r, name, items, width)
	if !l.binary {
		values, stop := l.numbers(r, s, n)
		if len(values) < n {
			l.fail("%s should have %d values, but %.40q follows the first %d; the file may be cut short", name, n, stop, len(values))
		}
		return values
	}
	l.line()
	return convert(r, s, binary.BigEndian, l.take(bytesOf(s, n)), n)
}

// take returns the next bytes, or zeros if there are too few.
func (l *legacy) take(n int) []byte {
	if n > len(l.text)-l.at {
		l.fail("the file ends too soon; it is cut short")
		return make([]byte, n)
	}
	l.at += n
	return l.text[l.at-n : l.at]
}

func (l *legacy) readGeometry(keyword string) bool {
	switch keyword {
	case "DATASET":
		l.kind = strings.ToUpper(l.word())
	case "DIMENSIONS":
		l.Size = [3]int{l.count(), l.count(), l.count()}
	case "ORIGIN":
		l.First = l.triple()
	case "SPACING", "ASPECT_RATIO":
		l.Spacing = l.triple()
	case "X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES":
		n := l.count()
		l.axes[keyword[0]-'X'] = l.values(keyword, l.word(), n, 1)
	case "POINTS":
		n := l.count()
		l.setPoints(l.values(keyword, l.word(), n, 3))
	case "VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS":
		list := strings.IndexByte("VLPT", keyword[0])
		ends, corners := l.cells(keyword)
		l.poly[list] = cellsOf(l.reader, ends, corners, nil, polyTypes[list])
	case "CELLS":
		l.ends, l.corner = l.cells(keyword)
	case "CELL_TYPES":
		l.types = l.values(keyword, "int", l.count(), 1)
	default:
		return false
	}
	return true
}

// cells reads offsets and corners, as version 5 has them, or else each cell's count of corners before them.
func (l *legacy) cells(keyword string) (ends, corners []float64) {
	n, size := l.count(), l.count()
	if l.peek() == "OFFSETS" {
		l.word()
		ends = l.values("OFFSETS", l.word(), n, 1)
		l.skipMetadata()
		if word := l.word(); !strings.EqualFold(word, "CONNECTIVITY") {
			l.fail("%.40q is where CONNECTIVITY should be", word)
		}
		return ends[min(1, len(ends)):], l.values("CONNECTIVITY", l.word(), size, 1)
	}
	list := l.values(keyword, "int", size, 1)
	corners = list[:0]
	for len(list) > 0 && list[0] >= 0 && list[0] < float64(len(list)) {
		length := int(list[0])
		corners, list = append(corners, list[1:1+length]...), list[1+length:]
		ends = append(ends, float64(len(corners)))
	}
	if len(ends) != n || len(list) > 0 {
		l.fail("%s says that there are %d cells in %d values, and they do not fit", keyword, n, size)
	}
	return ends, corners
}

var attributeWidths = map[string]int{
	"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1, "EDGE_FLAGS": 1,
}

func (l *legacy) readAttribute(keyword string) bool {
	colour := "float"
	if l.binary {
		colour = "unsigned_char"
	}
	switch keyword {
	case "POINT_DATA":
		l.arrays, l.items = &l.OnPoints, l.count()
	case "CELL_DATA":
		l.arrays, l.items = &l.OnCells, l.count()
	case "SCALARS":
		l.readScalars()
	case "COLOR_SCALARS":
		a := l.array(l.name(), colour, l.items, l.count())
		for i := 0; l.binary && i < len(a); i++ {
			a[i] /= 255
		}
	case "LOOKUP_TABLE":
		l.values(l.name(), colour, l.count(), 4)
	case "TEXTURE_COORDINATES":
		name, width := l.name(), l.count()
		l.array(name, l.word(), l.items, width)
	case "FIELD":
		l.readField()
	case "METADATA":
		l.at -= len(keyword)
		l.skipMetadata()
	default:
		width, known := attributeWidths[keyword]
		if known {
			l.array(l.name(), l.word(), l.items, width)
		} else if keyword[0] == '#' {
			l.line()
		}
		return known || keyword[0] == '#'
	}
	return true
}

func (l *legacy) readScalars() {
	name, typ, width := l.name(), l.word(), 1
	if ahead := l.words; ahead.line() != "" {
		width = l.count()
	}
	if l.peek() == "LOOKUP_TABLE" {
		l.word()
		l.word()
	}
	l.array(name, typ, l.items, width)
}

func (l *legacy) readField() {
	l.word()
	for left := l.count(); left > 0 && l.reader.Ok(); left-- {
		l.skipMetadata()
		if name := l.name(); name != "NULL_ARRAY" {
			width, items := l.count(), l.count()
			l.array(name, l.word(), items, width)
		}
	}
}

// skipMetadata passes over the names of components and their ranges, which end at an empty line.
func (l *legacy) skipMetadata() {
	if l.peek() != "METADATA" {
		return
	}
	l.word()
	l.line()
	for line := l.line(); line != ""; line = l.line() {
		if line == "COMPONENT_NAMES" && len(*l.arrays) > 0 { // a component with no name has an empty line
			for range (*l.arrays)[len(*l.arrays)-1].Width {
				l.line()
			}
		}
	}
}

func (l *legacy) array(name, typ string, items, width int) []float64 {
	if strings.HasSuffix(strings.ToLower(typ), "string") {
		l.Texts = append(l.Texts, name)
		l.skipStrings(input.Product(items, width))
		return nil
	}
	values := l.values(strconv.Quote(name), typ, items, width)
	*l.arrays = append(*l.arrays, dataset.Array{Name: name, Width: width, Values: values})
	return values
}

// skipStrings passes over lines, or in binary over strings whose first two bits say how long their length is.
func (l *legacy) skipStrings(n int) {
	l.line()
	for ; n > 0 && l.at < len(l.text); n-- {
		if !l.binary {
			l.line()
			continue
		}
		length := uint64(0)
		for k, b := range l.take(8 >> (l.text[l.at] >> 6)) {
			if k == 0 {
				b &= 63
			}
			length = length<<8 | uint64(b)
		}
		l.take(int(min(length, uint64(len(l.text)))))
		if !l.reader.Ok() {
			return
		}
	}
}

func (l *legacy) finish() {
	r := l.reader
	if !r.Ok() {
		return
	}
	grids := []string{"STRUCTURED_POINTS", "STRUCTURED_GRID", "RECTILINEAR_GRID"}
	switch {
	case l.kind == "POLYDATA":
		for _, list := range l.poly {
			l.Cells.add(list, 0)
		}
	case l.kind == "UNSTRUCTURED_GRID":
		l.Cells = cellsOf(r, l.ends, l.corner, append([]float64{}, l.types...), Empty)
	case !slices.Contains(grids, l.kind):
		r.FailAt(0, "its DATASET is %q; save it as POLYDATA, an UNSTRUCTURED_GRID or one of %s", l.kind, strings.Join(grids, ", "))
	case !l.IsGrid():
		r.FailAt(0, "the grid has no DIMENSIONS")
	case l.kind == "RECTILINEAR_GRID":
		l.setAxes(r, l.axes)
	}
	if l.Points == nil && l.kind != "STRUCTURED_POINTS" {
		r.FailAt(0, "it has no POINTS; it may be cut short")
	}
	if end := l.text[len(l.text)-1]; !l.binary && end > ' ' {
		r.Warn(0, "the last line has no end; check that the file is not cut short")
	}
	l.check(r)
}
