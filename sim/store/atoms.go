package store

// This file reads the particles of molecular dynamics, as LAMMPS, LIGGGHTS, Karamelo, OVITO and ASE write them.

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/store/internal/input"
)

// readAtoms reads n rows with a field for each name. A column whose first field is not a number is left out.
func readAtoms(r *input.Reader, n int, names []string) (c columns) {
	c.headerLine, c.hasPositions = r.Number(), true
	if len(names) > input.MaxColumns {
		r.Fail("there are more than the limit of %d columns", input.MaxColumns)
	}
	n = r.Count(n, "particles", 2*len(names), 8*len(names))
	values, gaps := make([][]float64, len(names)), make([]int, len(names))
	for k := range values {
		values[k] = make([]float64, n)
	}
	for i := 0; i < n && r.Ok(); i++ {
		r.Row()
		for k, name := range names {
			word := r.Word()
			v, ok := input.Parse(word)
			switch {
			case values[k] == nil:
			case !ok && i == 0:
				values[k], c.texts = nil, append(c.texts, fmt.Sprintf("%q (such as %.40q on line %d)", name, word, r.Number()))
			case !ok:
				r.Fail("%.40q, in column %d (%s), is not a number", word, k+1, name)
			default:
				values[k][i] = v
				if !check.Finite(v) && gaps[k] == 0 {
					gaps[k] = r.Number()
				}
			}
		}
	}
	r.Finish()
	for k, name := range names {
		if values[k] != nil {
			c.arrays, c.gaps = append(c.arrays, dataset.Scalars(r.Decode(c.headerLine, name), values[k])), append(c.gaps, gaps[k])
		}
	}
	return c
}

// chosenFrame reads the file once more with count, which returns its number of frames.
func chosenFrame(r *input.Reader, o Options, count func(r *input.Reader) int) int {
	frames := 0
	err := input.File(r.Context(), r.Name, func(again *input.Reader) {
		again.Text(o.Encoding)
		frames = count(again)
	})
	r.Adopt(err)
	r.Text(o.Encoding)
	return o.frame(r, frames)
}

// A lammpsBox is a corner and three edges.
type lammpsBox struct {
	origin geom.Vec
	edges  [3]geom.Vec
}

const atomsItem = "ITEM: ATOMS"

func spaced(text string) string { return strings.Join(strings.Fields(text), " ") }

// readDump reads a frame of "dump atom" or "dump custom".
func readDump(r *input.Reader, q request) (c columns) {
	wanted := chosenFrame(r, q.Options, func(r *input.Reader) (frames int) {
		open := false
		for r.Next() {
			if line := r.Rest(); strings.HasPrefix(line, "ITEM:") {
				open = !strings.HasPrefix(spaced(line), atomsItem)
				if !open {
					frames++
				}
			}
		}
		if frames == 0 || open && q.Frame <= 0 {
			r.Fail("the file ends before %s; it is cut short, or is not a dump of particles", atomsItem)
		}
		return frames
	})
	var about provenance
	var box lammpsBox
	n := -1
	for frame := 0; r.Next(); {
		switch line := spaced(r.Rest()); {
		case line == "ITEM: TIMESTEP":
			r.Row()
			about.Steps = new(r.Int(input.Int32))
		case line == "ITEM: TIME":
			r.Row()
			about.Time = new(r.Value(input.Float64))
		case line == "ITEM: NUMBER OF ATOMS":
			r.Row()
			n = r.Int(input.Int32)
		case strings.HasPrefix(line, "ITEM: BOX BOUNDS"):
			box = readBox(r, line)
		case strings.HasPrefix(line, atomsItem) && frame < wanted:
			frame++
		case strings.HasPrefix(line, atomsItem):
			names := strings.Fields(line)[2:]
			if n < 0 || len(names) == 0 {
				r.Fail("the frame does not give the NUMBER OF ATOMS, or the names of their columns")
			}
			c = readAtoms(r, n, names)
			if r.Next() && !strings.HasPrefix(r.Rest(), "ITEM:") {
				r.Fail("there are more particles than the %d that the frame says", n)
			}
			c.about = about
			c.unscale(r, box)
			return c
		}
	}
	return c
}

// readBox reads three rows of "low high", of "low high tilt" round a triclinic box, or of an edge and the origin.
func readBox(r *input.Reader, line string) (box lammpsBox) {
	var rows [3][4]float64
	for a := range rows {
		r.Row()
		for k := 0; k < 2 || k < 4 && r.More(); k++ {
			rows[a][k] = r.Value(input.Float64)
		}
	}
	if strings.Contains(line, "abc") {
		for a, row := range rows {
			box.edges[a], box.origin[a] = geom.Vec(row[:3]), row[3]
		}
		return box
	}
	xy, xz, yz := rows[0][2], rows[1][2], rows[2][2]
	box.origin = geom.Vec{rows[0][0] - min(0, xy, xz, xy+xz), rows[1][0] - min(0, yz), rows[2][0]}
	size := geom.Vec{rows[0][1] - max(0, xy, xz, xy+xz), rows[1][1] - max(0, yz), rows[2][1]}.Sub(box.origin)
	box.edges = [3]geom.Vec{{size[0]}, {xy, size[1]}, {xz, yz, size[2]}}
	return box
}

// unscale makes x, y and z of the unwrapped coordinates, or of the fractions of the box, if they are all that a dump has.
func (c *columns) unscale(r *input.Reader, box lammpsBox) {
	names := namesOf(c.arrays)
	for _, suffix := range []string{"", "u", "s", "su"} {
		var axes []dataset.Array
		for _, axis := range []string{"x", "y", "z"} {
			if i := slices.Index(names, axis+suffix); i >= 0 {
				c.arrays[i].Name = axis
				axes = append(axes, c.arrays[i])
			}
		}
		if axes == nil {
			continue
		}
		scaled := strings.HasPrefix(suffix, "s")
		if scaled && (box == lammpsBox{} || len(axes) < 2 || axes[1].Name != "y") {
			r.FailAt(c.headerLine, "the positions are fractions of the box, so they need BOX BOUNDS, and both x%s and y%[1]s", suffix)
			return
		}
		for i := 0; scaled && i < axes[0].Len(); i++ {
			x := box.origin
			for a, along := range axes {
				x = x.Add(box.edges[a].Scale(along.Values[i]))
			}
			for a, along := range axes {
				along.Values[i] = x[a]
			}
		}
		return
	}
}

// atomStyles has the columns of a data file's Atoms.
var atomStyles = map[string]string{
	"atomic": "id type x y z", "charge": "id type q x y z", "sphere": "id type diameter density x y z",
	"bond": "id mol type x y z", "angle": "id mol type x y z", "molecular": "id mol type x y z", "full": "id mol type q x y z",
	"peri": "id type volume density x y z", "sph": "id type rho esph cv x y z", "granular": "id type diameter density x y z",
}

var (
	atomCount    = regexp.MustCompile(`^\s*(\d+)\s+atoms\s*(#|$)`)
	atomsSection = regexp.MustCompile(`^\s*Atoms\s*(?:#\s*(\w+).*)?$`)
)

// readLAMMPSData reads the Atoms and Velocities of what "write_data" writes.
func readLAMMPSData(r *input.Reader, q request) (c columns) {
	r.Text(q.Encoding)
	n := 0
	for line, ok := r.Line(); ok; line, ok = r.Line() {
		if count := atomCount.FindStringSubmatch(line); count != nil {
			n, _ = strconv.Atoi(count[1])
		} else if style := atomsSection.FindStringSubmatch(line); style != nil {
			c = readAtoms(r, n, atomColumns(r, style[1], q.Columns))
		} else if strings.TrimSpace(line) == "Velocities" && c.arrays != nil {
			names := strings.Fields("id vx vy vz wx wy wz")
			c.addByID(r, readAtoms(r, n, names[:min(len(names), wordsInNextRow(r))]))
		}
	}
	if c.arrays == nil {
		r.FailAt(0, "it has no section Atoms; it may be cut short")
	}
	return c
}

func wordsInNextRow(r *input.Reader) int {
	row, _, _ := strings.Cut(strings.TrimSpace(string(r.Peek(4096))), "\n")
	row, _, _ = strings.Cut(row, "\r")
	row, _, _ = strings.Cut(row, "#")
	return len(strings.Fields(row))
}

func atomColumns(r *input.Reader, style string, given []string) []string {
	width := wordsInNextRow(r)
	if style == "" && width == 5 {
		style = "atomic"
	}
	names := strings.Fields(atomStyles[style])
	if len(names) > 0 && width == len(names)+3 {
		return append(names, "ix", "iy", "iz")
	}
	if width != len(names) && len(given) == 0 {
		r.Fail("the style %q does not say what the %d columns of Atoms are; set Columns in store.Options", style, width)
	} else if width != len(names) {
		return numbered(make([]string, width))
	}
	return names
}

// addByID adds columns whose rows may be in another order. The first of each is the particles' identities.
func (c *columns) addByID(r *input.Reader, more columns) {
	if len(more.arrays) == 0 || !r.Ok() {
		return
	}
	rows := map[float64]int{}
	for i, id := range more.arrays[0].Values {
		rows[id] = i
	}
	var order []int
	for _, id := range c.arrays[0].Values {
		i, found := rows[id]
		if !found {
			r.FailAt(more.headerLine, "there is no velocity for particle %g", id)
			return
		}
		order = append(order, i)
	}
	for k, a := range more.arrays[1:] {
		c.arrays, c.gaps = append(c.arrays, pick(a, order)), append(c.gaps, more.gaps[k+1])
	}
}

var xyzProperties = regexp.MustCompile(`Properties="?([^\s"]+)`)

// readXYZ reads a frame that is a count, a comment, and for each particle its species and position. The comment
// of the extended format names the columns, as in Properties=species:S:1:pos:R:3:velo:R:3.
func readXYZ(r *input.Reader, q request) columns {
	skip := func(r *input.Reader) {
		n := r.Count(r.Int(input.Int32), "particles", 2, 0)
		r.Finish()
		r.Line()
		for ; n > 0 && r.Ok(); n-- {
			r.Row()
			r.Rest()
		}
	}
	wanted := chosenFrame(r, q.Options, func(r *input.Reader) (frames int) {
		for ; r.Next() && (q.Frame <= 0 || frames < q.Frame); frames++ {
			skip(r)
		}
		return frames
	})
	for r.Next() && wanted > 0 {
		skip(r)
		wanted--
	}
	n := r.Int(input.Int32)
	comment, _ := r.Line()
	names := append(strings.Fields("species x y z"), make([]string, max(0, wordsInNextRow(r)-4))...)
	if listed := xyzProperties.FindStringSubmatch(comment); listed != nil {
		var arrays []dataset.Array
		for property := range slices.Chunk(strings.Split(listed[1], ":"), 3) {
			width, _ := strconv.Atoi(property[len(property)-1])
			if property[0] == "velo" {
				property[0] = velocities.name
			}
			arrays = append(arrays, dataset.Array{Name: property[0], Width: min(width, 81)})
		}
		names = columnNames(arrays, false)
	}
	return readAtoms(r, n, names)
}
