package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/store/internal/input"
	"piclab/sim/store/internal/vtk"
)

func readLegacyVTK(r *input.Reader, q request) columns { return vtkColumns(r, q, vtk.ReadLegacy(r)) }

func readXMLVTK(r *input.Reader, q request) columns { return vtkColumns(r, q, vtk.ReadXML(r)) }

func vtkColumns(r *input.Reader, q request, d vtk.Data) (c columns) {
	if !r.Ok() {
		return c
	}
	c.about, c.arrays = vtkProvenance(r, d.Fields), d.OnPoints
	for _, name := range d.Texts {
		c.texts = append(c.texts, fmt.Sprintf("%q (strings)", name))
	}
	for _, a := range slices.Concat(d.OnPoints, d.OnCells) {
		if a.Name == "vtkGhostType" && slices.ContainsFunc(a.Values, func(v float64) bool { return v != 0 }) {
			r.Warn(0, "it has ghost or hidden points or cells, which were kept; the array vtkGhostType marks them")
		}
	}
	switch {
	case d.IsGrid():
		c.placeOnGrid(r, q, d)
		return c
	case q.Cells:
		c.points, c.arrays = centres(d.Points, len(d.Cells.Types), d.Cells.At), d.OnCells
		return c
	}
	c.points = d.Points
	var origins []int
	if q.mesh != nil {
		origins = q.mesh.addCells(d)
	}
	switch {
	case origins != nil:
		for _, a := range d.OnCells {
			c.onElements = append(c.onElements, pick(a, origins))
		}
	case isCellForEachPoint(d):
		c.arrays = append(c.arrays, d.OnCells...)
	default:
		warnOfCellArrays(r, d)
	}
	return c
}

func vtkProvenance(r *input.Reader, fields []dataset.Array) (about provenance) {
	var others []string
	for _, a := range fields {
		switch name := strings.ToLower(a.Name); {
		case name == aboutEntry:
			text := make([]byte, len(a.Values))
			for i, v := range a.Values {
				text[i] = byte(v)
			}
			about, _ = parseProvenance(text)
		case (name == "timevalue" || name == "time") && len(a.Values) == 1:
			about.Time = &a.Values[0]
		case name == "cycle" && len(a.Values) == 1:
			about.Steps = new(int(a.Values[0]))
		default:
			others = append(others, a.Name)
		}
	}
	if others != nil {
		r.Warn(0, "the field data %q is on neither points nor cells, and was left out", others)
	}
	return about
}

func warnOfCellArrays(r *input.Reader, d vtk.Data) {
	if len(d.OnCells) > 0 {
		r.Warn(0, "the arrays on its cells, %q, were left out; to read them, set Cells in store.Options", namesOf(d.OnCells))
	}
}

// isCellForEachPoint reports whether cell i is point i, as some programs write particles.
func isCellForEachPoint(d vtk.Data) bool {
	for i := range d.Cells.Types {
		if corners := d.Cells.At(i); len(corners) != 1 || corners[0] != i {
			return false
		}
	}
	return len(d.Cells.Types) == len(d.Points)
}

// pick returns the items at some indices.
func pick(a dataset.Array, indices []int) dataset.Array {
	picked := dataset.Array{Name: a.Name, Width: a.Width, Values: make([]float64, 0, a.Width*len(indices))}
	for _, i := range indices {
		picked.Values = append(picked.Values, a.Values[i*a.Width:][:a.Width]...)
	}
	return picked
}

// centres returns the mean of the corners of each of n cells.
func centres(points []geom.Vec, n int, corners func(cell int) []int) []geom.Vec {
	means := make([]geom.Vec, n)
	for i := range means {
		all := corners(i)
		for _, v := range all {
			means[i] = means[i].Add(points[v])
		}
		means[i] = means[i].Scale(1 / float64(len(all)))
	}
	return means
}

// placeOnGrid takes a grid's points, or the centres of its cells if only they have arrays.
func (c *columns) placeOnGrid(r *input.Reader, q request, d vtk.Data) {
	onCells, size := q.Cells || len(d.OnPoints) == 0 && len(d.OnCells) > 0, d.Size
	if onCells {
		c.arrays, size = d.OnCells, d.CellSize()
	} else {
		warnOfCellArrays(r, d)
	}
	g := dataset.Lattice{Size: size, First: d.First, Step: d.Spacing[slices.Index(d.Size[:], slices.Max(d.Size[:]))]}
	even := d.Points == nil && g.Step > 0
	for a, n := range d.Size {
		even = even && (n == 1 || d.Spacing[a] == g.Step)
		if onCells && n > 1 {
			g.First[a] += g.Step / 2
		}
	}
	if even {
		c.grid = g
		return
	}
	points := d.Positions(r)
	if !r.Ok() {
		return
	}
	if onCells {
		var corners [8]int
		points = centres(points, size[0]*size[1]*size[2], func(i int) []int {
			at := [3]int{i % size[0], i / size[0] % size[1], i / (size[0] * size[1])}
			for k := range corners {
				corners[k] = 0
				for a := 2; a >= 0; a-- {
					corners[k] = corners[k]*d.Size[a] + min(at[a]+k>>a&1, d.Size[a]-1)
				}
			}
			return corners[:]
		})
	}
	c.placeInRows(r, q, points, size)
}

// A Frame is one time of a series.
type Frame struct {
	Time  float64
	Files []string // one for each part, for [Read]
}

// ReadSeries lists the frames of a .pvd file, in order of time.
func ReadSeries(ctx context.Context, path string) (frames []Frame, err error) {
	err = input.File(ctx, path, func(r *input.Reader) {
		for _, parts := range framesOf(r) {
			frame := Frame{Time: parts[0].Time}
			for _, p := range parts {
				frame.Files = append(frame.Files, p.Path)
			}
			frames = append(frames, frame)
		}
	})
	if err != nil {
		return nil, err
	}
	return frames, nil
}

func framesOf(r *input.Reader) (frames [][]vtk.Part) {
	parts := vtk.ReadCollection(r)
	slices.SortStableFunc(parts, func(p, q vtk.Part) int { return cmp.Compare(p.Time, q.Time) })
	for i, p := range parts {
		if i == 0 || p.Time != parts[i-1].Time {
			frames = append(frames, nil)
		}
		frames[len(frames)-1] = append(frames[len(frames)-1], p)
	}
	return frames
}

// readFrame reads one part of one frame of a .pvd file.
func readFrame(r *input.Reader, q request) (c columns) {
	frames := framesOf(r)
	frame := q.frame(r, len(frames))
	if !r.Ok() {
		return c
	}
	parts := frames[frame]
	var names []string
	for _, p := range parts {
		names = append(names, p.Name)
	}
	at := slices.Index(names, cmp.Or(q.Part, names[0]))
	switch {
	case at < 0:
		r.FailAt(0, "it has no Part %q; it has %q", q.Part, names)
		return c
	case q.Part == "" && len(parts) > 1 && (q.mesh != nil || !slices.Equal(names, []string{"particles", "grid"})):
		r.Warn(0, "the frame has the parts %q, and only the first was read; to choose one, set Part in store.Options", names)
	}
	err := input.File(r.Context(), parts[at].Path, func(part *input.Reader) {
		if formatOf(part) == ".pvd" {
			part.FailAt(0, "it is a series itself; read it by its own name")
		}
		q.Frame = 0
		c = load(part, q)
	})
	if q.mesh != nil {
		q.mesh.reader = r
	}
	if err != nil {
		r.FailAt(0, "frame %d: %w", frame+1, err)
	}
	if c.about.Time == nil || c.about.Program != program || parts[at].Time != 0 {
		c.about.Time = &parts[at].Time
	}
	return c
}
