package vtk

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/store/internal/input"
)

type element struct {
	XMLName    xml.Name
	Attributes []xml.Attr `xml:",any,attr"`
	Children   []element  `xml:",any"`
	Text       []byte     `xml:",chardata"`
}

func (e element) attribute(name string) string {
	for _, a := range e.Attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e element) all(name string) []element {
	return slices.DeleteFunc(slices.Clone(e.Children), func(c element) bool { return c.XMLName.Local != name })
}

func (e element) child(name string) element { return append(e.all(name), element{})[0] }

type document struct {
	encoding
	root     element
	appended stream
	texts    []string
}

// parse reads the XML, which ends where appended data begins, since that may be any bytes.
func parse(r *input.Reader) *document {
	r.Text("")
	d := &document{encoding: encoding{reader: r, order: binary.LittleEndian, header: input.Uint32}}
	text, rest, appended := bytes.Cut(r.All(), []byte("<AppendedData"))
	if appended {
		tag, data, _ := bytes.Cut(rest, []byte(">"))
		_, data, _ = bytes.Cut(data, []byte("_"))
		d.appended, text = stream{data: data, base64: bytes.Contains(tag, []byte("base64"))}, slices.Concat(text, []byte("</VTKFile>"))
	}
	r.Reserve(200 * float64(bytes.Count(text, []byte("<"))))
	decoder := xml.NewDecoder(strings.NewReader(r.Decode(0, string(bytes.TrimPrefix(text, []byte("\uFEFF"))))))
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	if !r.Ok() {
		return d
	}
	err := decoder.Decode(&d.root)
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		r.FailAt(syntax.Line, "the XML is not valid, or is cut short: %s", syntax.Msg)
	} else if err != nil || d.root.XMLName.Local != "VTKFile" {
		r.FailAt(0, "it is not a VTK file, which starts with <VTKFile>")
	}
	if d.root.attribute("byte_order") == "BigEndian" {
		d.order = binary.BigEndian
	}
	if d.root.attribute("header_type") == "UInt64" {
		d.header = input.Uint64
	}
	d.compressor = d.root.attribute("compressor")
	return d
}

// Beside returns the path of a file that another names.
func Beside(path, named string) string {
	named = filepath.FromSlash(strings.ReplaceAll(named, `\`, "/"))
	if filepath.IsAbs(named) {
		return named
	}
	return filepath.Join(filepath.Dir(path), named)
}

// A Part is an entry in a collection.
type Part struct {
	Time       float64
	Name, Path string
}

// ReadCollection reads a .pvd file.
func ReadCollection(r *input.Reader) (parts []Part) {
	d := parse(r)
	for _, e := range d.root.child("Collection").all("DataSet") {
		name := cmp.Or(e.attribute("name"), e.attribute("part"), "0")
		parts = append(parts, Part{d.numbers(e, "timestep", 0)[0], name, Beside(r.Name, e.attribute("file"))})
	}
	if len(parts) == 0 {
		r.FailAt(0, "it lists no frames")
	}
	return parts
}

// ReadXML reads a data set of any type. The pieces of a parallel one are read from the files that it names, and joined.
func ReadXML(r *input.Reader) Data { return parse(r).read(true) }

var kinds = []string{"UnstructuredGrid", "PolyData", "ImageData", "RectilinearGrid", "StructuredGrid"}

func (d *document) read(mayBeParallel bool) Data {
	pieces, fields := d.pieces(mayBeParallel)
	if len(pieces) == 0 {
		d.reader.FailAt(0, "it has no Piece")
	}
	if !d.reader.Ok() {
		return Data{}
	}
	data := join(d.reader, pieces)
	data.Fields, data.Texts = fields, d.texts
	return data
}

func (d *document) pieces(mayBeParallel bool) (pieces []piece, fields []dataset.Array) {
	r, kind := d.reader, d.root.attribute("type")
	set, parallel := d.root.child(kind), mayBeParallel && strings.HasPrefix(kind, "P") && slices.Contains(kinds, kind[1:])
	if !parallel && !slices.Contains(kinds, kind) {
		r.FailAt(0, "its type is %.40q; read the files of its blocks one by one, or merge them in ParaView", kind)
	}
	for _, e := range set.all("Piece") {
		if !r.Ok() {
			break
		}
		if !parallel {
			pieces = append(pieces, d.piece(kind, set, e))
			continue
		}
		err := input.File(r.Context(), Beside(r.Name, e.attribute("Source")), func(r *input.Reader) {
			part := parse(r)
			more, own := part.pieces(false)
			pieces, fields, d.texts = append(pieces, more...), own, part.texts
		})
		if err != nil {
			r.FailAt(0, "a piece cannot be read: %w", err)
		}
	}
	for _, e := range set.child("FieldData").Children {
		if e.attribute("NumberOfTuples") != "" && e.attribute("type") != "String" {
			fields = append(fields, d.array(e, d.count(e, "NumberOfTuples", 0)))
		}
	}
	return pieces, fields
}

// numbers returns those of an attribute, or the defaults if it is not there.
func (d *document) numbers(e element, name string, defaults ...float64) []float64 {
	text := e.attribute(name)
	if strings.TrimSpace(text) == "" {
		return defaults
	}
	values, _ := (&words{text: []byte(text)}).numbers(d.reader, input.Float64, len(defaults))
	if len(values) < len(defaults) || slices.ContainsFunc(values, math.IsNaN) {
		d.reader.FailAt(0, "%s is %.80q, and should be %d numbers", name, text, len(defaults))
		return defaults
	}
	return values
}

func (d *document) count(e element, name string, usual float64) int {
	return d.reader.Count(int(max(-1, min(d.numbers(e, name, usual)[0], 1<<53))), "for "+name, 0, 0)
}

func (d *document) piece(kind string, set, e element) (p piece) {
	r := d.reader
	points := d.count(e, "NumberOfPoints", 0)
	if slices.Index(kinds, kind) > 1 {
		extent := d.numbers(e, "Extent", d.numbers(set, "WholeExtent", 0, -1, 0, -1, 0, -1)...)
		for a := range p.Size {
			low, high := max(-1e9, min(extent[2*a], 1e9)), max(-1e9, min(extent[2*a+1], 1e9))
			p.start[a], p.Size[a] = int(low), int(high-low)+1
		}
		if slices.Min(p.Size[:]) < 1 {
			r.FailAt(0, "the grid's Extent, %v, is empty", extent)
		}
		points = r.Count(p.Len(), "grid points", 0, 0)
	}
	switch kind {
	case "UnstructuredGrid":
		p.Cells = d.cells(e.child("Cells"), d.count(e, "NumberOfCells", 0), Empty)
	case "PolyData":
		for k, list := range []string{"Verts", "Lines", "Polys", "Strips"} {
			p.Cells.add(d.cells(e.child(list), d.count(e, "NumberOf"+list, 0), polyTypes[k]), 0)
		}
	}
	p.OnPoints, p.OnCells = d.arrays(e.child("PointData"), points), d.arrays(e.child("CellData"), p.cellCount())
	switch kind {
	case "ImageData":
		d.placeImage(&p, set)
	case "RectilinearGrid":
		var axes [3][]float64
		for a, along := range e.child("Coordinates").all("DataArray") {
			axes[a%3] = d.array(along, p.Size[a%3]).Values
		}
		p.setAxes(r, axes)
	default:
		p.setPoints(d.points(e.child("Points").child("DataArray"), points))
	}
	p.check(r)
	return p
}

func (d *document) points(e element, n int) []float64 {
	if n == 0 {
		return nil
	}
	a := d.array(e, n)
	if a.Width != 3 {
		d.reader.FailAt(0, "its Points have %d components, and VTK's have 3", a.Width)
	}
	return a.Values
}

func (d *document) placeImage(p *piece, set element) {
	origin := geom.Vec(d.numbers(set, "Origin", 0, 0, 0))
	p.Spacing = geom.Vec(d.numbers(set, "Spacing", 1, 1, 1))
	for a := range origin {
		p.First[a] = origin[a] + p.Spacing[a]*float64(p.start[a])
	}
	identity := []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}
	turn := d.numbers(set, "Direction", identity...)
	if slices.Equal(turn, identity) || len(p.OnPoints)+len(p.OnCells) == 0 {
		return
	}
	p.Points = p.Positions(d.reader)
	for i, x := range p.Points {
		p.Points[i] = origin.Add(geom.Mat{geom.Vec(turn), geom.Vec(turn[3:]), geom.Vec(turn[6:])}.Apply(x.Sub(origin)))
	}
}

func (d *document) cells(list element, n int, all Type) Cells {
	named := func(name string, items int) []float64 {
		i := slices.IndexFunc(list.Children, func(e element) bool { return e.attribute("Name") == name })
		if i < 0 {
			d.reader.FailAt(0, "its %d cells have no %s", n, name)
			return nil
		}
		return d.array(list.Children[i], items).Values
	}
	if n == 0 {
		return Cells{}
	}
	ends := named("offsets", n)
	if !d.reader.Ok() {
		return Cells{}
	}
	var types []float64
	if all == Empty {
		types = named("types", n)
	}
	return cellsOf(d.reader, ends, named("connectivity", integers(d.reader, ends[n-1:])[0]), types, all)
}

func (d *document) arrays(section element, items int) (arrays []dataset.Array) {
	for _, e := range section.Children {
		if e.attribute("type") == "String" {
			d.texts = append(d.texts, e.attribute("Name"))
		} else {
			arrays = append(arrays, d.array(e, items))
		}
	}
	return arrays
}

// scalarOf reads the name of a type, such as "uint16", in lower case.
func scalarOf(name string) (s input.Scalar, ok bool) {
	kind := strings.TrimRight(name, "0123456789")
	bits, _ := strconv.Atoi(name[len(kind):])
	switch {
	case name == "bit":
		return bit, true
	case kind == "float" && (bits == 32 || bits == 64), (kind == "int" || kind == "uint") && slices.Contains([]int{8, 16, 32, 64}, bits):
		return input.Scalar{Kind: kind[0], Size: bits / 8}, true
	}
	return input.Float64, false
}

func (d *document) array(e element, items int) dataset.Array {
	r := d.reader
	a := dataset.Array{Name: e.attribute("Name"), Width: d.count(e, "NumberOfComponents", 1)}
	s, known := scalarOf(strings.ToLower(e.attribute("type")))
	if !known {
		r.FailAt(0, "the array %q has the type %.40q, which is not one of VTK", a.Name, e.attribute("type"))
	}
	n := valueCount(r, a.Name, items, a.Width)
	if !r.Ok() {
		return a
	}
	var err error
	if a.Values, err = d.values(e, s, n); err != nil {
		r.FailAt(0, "the array %q: %w", a.Name, err)
	}
	return a
}

func (d *document) values(e element, s input.Scalar, n int) ([]float64, error) {
	var in stream
	switch format := cmp.Or(strings.ToLower(e.attribute("format")), "ascii"); format {
	case "ascii":
		text := words{text: e.Text}
		values, stop := text.numbers(d.reader, s, n)
		if stop = cmp.Or(stop, text.word()); len(values) < n || stop != "" {
			return nil, fmt.Errorf("it should have %d values, but %.40q follows the first %d", n, stop, len(values))
		}
		return values, nil
	case "binary":
		in = stream{data: bytes.Join(bytes.Fields(e.Text), nil), base64: true}
	case "appended":
		offset := d.numbers(e, "offset", 0)[0]
		if offset < 0 || offset > float64(len(d.appended.data)) {
			return nil, errShort
		}
		in = stream{data: d.appended.data[int(offset):], base64: d.appended.base64}
	default:
		return nil, fmt.Errorf("the format %.40q is unknown", format)
	}
	data, err := d.encoding.read(&in, bytesOf(s, n))
	if err != nil {
		return nil, err
	}
	return convert(d.reader, s, d.order, data, n), nil
}
