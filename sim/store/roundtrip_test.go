package store_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/mesh"
	"piclab/sim/store"
	"piclab/sim/table"
)

// archive returns a .npz file of names and contents.
func archive(entries ...string) string {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for entry := range slices.Chunk(entries, 2) {
		_, _ = reference.Must(z.Create(entry[0] + ".npy")).Write([]byte(entry[1]))
	}
	_ = z.Close()
	return b.String()
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

var awkwardLabels = []string{
	"", " ", "007", "1.10", "1e3", "nan", "NA", "-", "---", "#2", "# x", "%", "// c", "!", "@a", "=1", "'=1", "'", "a,b", "a;b", "a\tb", "a|b",
	"a\nb", "a\r\nb", "\r", `"`, `""`, " a ", "1,234", "(1 2 3)", "m", "s", "Total", "sep=;", "\uFEFFa", "\x1a", "é∆", "ITEM: ATOMS", "OFF", "ply",
}

func TestRandomTablesComeBack(t *testing.T) {
	random, path := rand.New(rand.NewPCG(1, 2)), filepath.Join(t.TempDir(), "t.csv")
	for range 300 {
		want := table.New(oneOf(random, awkwardLabels...))
		for range 1 + random.IntN(3) {
			want.Columns = append(want.Columns, oneOf(random, awkwardLabels...))
		}
		for range random.IntN(4) {
			var row []table.Cell
			for range want.Columns {
				number := oneOf(random, random.NormFloat64(), 1234, 1.234, 1e300, 1<<60, math.NaN(), math.Inf(1), math.Inf(-1))
				row = append(row, oneOf(random, table.Number(number), table.Text(oneOf(random, awkwardLabels...))))
			}
			want.Add(row...)
		}
		if err := store.WriteTable(path, want); err != nil {
			t.Fatal(err)
		}
		ctx, heard := listening(t)
		if got, err := store.ReadTable(ctx, path); err != nil || *heard != "" || fmt.Sprintf("%#v", got) != fmt.Sprintf("%#v", want) {
			t.Fatalf("%q gave %q, %v, with warnings %q", want.CSV(), got.CSV(), err, *heard)
		}
	}
}

func TestMarkdownComesBack(t *testing.T) {
	want := table.Table{Title: "A *sweep*", Columns: []string{"a|b", "n"}, Notes: []string{"1. seed_1 = 7"}}
	want.Add(table.Text("007"), table.Number(0.25))
	want.Add(table.Text(`#2 \`), table.Cell{})
	path := filepath.Join(t.TempDir(), "t.md")
	if err := store.WriteTable(path, want); err != nil {
		t.Fatal(err)
	}
	if got, err := store.ReadTable(t.Context(), path); err != nil || fmt.Sprintf("%#v", got) != fmt.Sprintf("%#v", want) {
		t.Errorf("got %#v, %v", got, err)
	}
}

// A style is one of the ways in which people lay out a table.
type style struct {
	separator, decimal, ending, header, missing string
	title, units, comments, gaps, quoted        bool
}

func randomStyle(random *rand.Rand) style {
	often := func() bool { return random.IntN(4) == 0 }
	s := style{
		separator: oneOf(random, ",", ", ", ";", "\t", " ", "   ", "|"), decimal: ".", ending: oneOf(random, "\n", "\r\n", "\r"),
		header: oneOf(random, "row", "row", "comment", "none"), missing: oneOf(random, "", "NA", "nan", "-"),
		title: often(), units: often(), comments: often(), gaps: often(), quoted: often(),
	}
	if !strings.Contains(s.separator, ",") && often() {
		s.decimal = ","
	}
	if strings.Trim(s.separator, " ") == "" && s.missing == "" {
		s.missing = "---"
	}
	s.units = s.units && s.header == "row"
	return s
}

func (s style) write(random *rand.Rand, t table.Table) string {
	var lines []string
	if s.title {
		lines = append(lines, oneOf(random, "Results", "Dam break on the fine grid of the tank", "# made on Monday in the big tank, by the window"))
	}
	if s.header != "none" {
		lines = append(lines, map[string]string{"comment": "# "}[s.header]+strings.Join(t.Columns, s.separator))
	}
	if s.units {
		lines = append(lines, strings.Join([]string{"[-]", "s", "m/s", "Pa", "kg"}[:len(t.Columns)], s.separator))
	}
	for _, row := range t.Rows {
		var fields []string
		for _, c := range row {
			switch {
			case c.Numeric:
				fields = append(fields, strings.Replace(strconv.FormatFloat(c.Value, oneOf[byte](random, 'g', 'e'), -1, 64), ".", s.decimal, 1))
			case c.Text == "":
				fields = append(fields, s.missing)
			case s.quoted || strings.ContainsAny(c.Text, " ,#0"):
				fields = append(fields, `"`+c.Text+`"`)
			default:
				fields = append(fields, c.Text)
			}
		}
		lines = append(lines, strings.Join(fields, s.separator))
		if s.comments && random.IntN(3) == 0 {
			lines = append(lines, "# checked again")
		}
		if s.gaps && random.IntN(3) == 0 {
			lines = append(lines, "")
		}
	}
	return strings.Join(lines, s.ending) + s.ending
}

func randomTable(random *rand.Rand) table.Table {
	t := table.New("", []string{"run", "time", "speed", "p_max", "Mass"}[:2+random.IntN(4)]...)
	labelled := random.IntN(2) == 0
	for i := range 2 + random.IntN(6) {
		row := []table.Cell{table.Number(float64(int(8) << i))}
		if labelled {
			row[0] = table.Text(oneOf(random, "PIC", "APIC", "run 3", "a, b", "#2", "007"))
		}
		for range t.Columns[1:] {
			cell := table.Number(oneOf(random, math.Round(1e4*random.NormFloat64())/100, random.NormFloat64()*1e-7, float64(random.IntN(50))))
			if random.IntN(12) == 0 {
				cell = oneOf(random, table.Cell{}, table.Text("diverged"))
			}
			row = append(row, cell)
		}
		t.Add(row...)
	}
	return t
}

// A table in any layout reads back, or the reader says that it is in doubt. Doubt is rare.
func TestRandomLayouts(t *testing.T) {
	const tables = 1000
	random, path, doubts := rand.New(rand.NewPCG(5, 6)), filepath.Join(t.TempDir(), "t.txt"), 0
	for range tables {
		want, s := randomTable(random), randomStyle(random)
		text := s.write(random, want)
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		ctx, heard := listening(t)
		got, err := store.ReadTable(ctx, path)
		same := func(a, b table.Cell) bool {
			return a == b || b == table.Cell{} && (a.Text == s.missing || math.IsNaN(a.Value))
		}
		right := slices.EqualFunc(got.Rows, want.Rows, func(a, b []table.Cell) bool { return slices.EqualFunc(a, b, same) }) &&
			(s.header == "none" || slices.Equal(got.Columns, want.Columns))
		switch {
		case right:
		case err == nil && *heard == "":
			t.Errorf("%q was misread with no word, as %q", text, got.CSV())
		default:
			doubts++
			t.Logf("%q gave %q, %v, with %q", text, got.CSV(), err, *heard)
		}
	}
	if doubts > tables/50 {
		t.Errorf("%d of %d tables were refused, or misread with a warning", doubts, tables)
	}
}

func TestSetsComeBack(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	arrays := func(n int, namesAndWidths ...string) (all []dataset.Array) {
		for pair := range slices.Chunk(namesAndWidths, 2) {
			a := dataset.Array{Name: pair[0], Width: reference.Must(strconv.Atoi(pair[1]))}
			for range n * a.Width {
				a.Values = append(a.Values, oneOf(random, random.NormFloat64(), 1.234, math.NaN()))
			}
			all = append(all, a)
		}
		return all
	}
	several := []string{"velocity", "3", `a "b", #<c> é`, "1", "stress", "9", "pair", "2", "007", "1"}
	points, solid := []geom.Vec{{1, 2, 3}, {0.1, 0.2, 0.3}, {4, 5, 6}}, reference.Must(mesh.Box(geom.Cube(0, 1), 1))
	grid := func(size ...int) dataset.Set {
		return dataset.Set{Grid: dataset.Lattice{Size: [3]int(size), First: geom.Vec{0.1, -0.7}, Step: 1.0 / 3}}
	}
	for formats, sets := range map[string][]dataset.Set{
		"vtu ply npz npy csv": {dataset.OfPoints(points), dataset.OfPoints(nil), dataset.OfPoints(points, arrays(3, several...)...)},
		"vtu npz npy":         {dataset.OfPoints(points, arrays(3, "x", "1", "y", "1", "v", "3")...)},
		"vti npz npy csv": {
			grid(3, 3, 1).With(arrays(9, "p", "1")...), grid(3, 2, 1).With(arrays(6, several...)...), grid(2, 2, 2).With(arrays(8, "v", "3")...),
			grid(1, 1, 1).With(arrays(1, "p", "1")...),
		},
		"vtu npz": {
			dataset.OfMesh(solid, slices.Concat(arrays(len(solid.Vertices), several...), arrays(solid.Len(), "e", "1"))...),
			dataset.OfMesh(mesh.Mesh{Vertices: points, Segments: [][2]int{{2, 1}}}),
		},
		"ply vtu npz": {dataset.OfMesh(solid.Boundary(), arrays(len(solid.Vertices), several...)...)},
		"npz npy csv": {dataset.Of(arrays(3, several...)...), dataset.Of(arrays(2, "x", "1", "y", "1", "C", "2")...), dataset.Of(arrays(2, "t", "3")...)},
	} {
		for _, want := range sets {
			want = want.Noting("long", strings.Repeat("a # b ", 80))
			want.About.Solver, want.About.Time, want.About.Steps = "fluid", 0.1, 7
			for format := range strings.FieldsSeq(formats) {
				want.About.File = filepath.Join(t.TempDir(), "s."+format)
				if err := store.Write(want.About.File, want); err != nil {
					t.Fatal(err)
				}
				ctx, heard := listening(t)
				got, err := store.Read(ctx, want.About.File)
				spelt := func(s dataset.Set) string {
					return fmt.Sprint(s.About, s.Points == nil, s.Points, s.Grid, s.Mesh.Vertices, s.Mesh.Segments, s.Mesh.Triangles, s.Mesh.Tetrahedra, s.Arrays)
				}
				if err != nil || *heard != "" || spelt(got) != spelt(want) {
					t.Errorf("%v as .%s came back as %v, %v, with warnings %q", want, format, got, err, *heard)
				}
				if got, err := store.ReadParticles(ctx, want.About.File); want.Grid.Step > 0 && (err != nil || len(got.Points) != want.Len()) {
					t.Errorf("%v as .%s has the particles %v, %v", want, format, got, err)
				}
			}
		}
	}
}

func TestSeriesComesBack(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.pvd")
	series := reference.Must(store.NewSeries(path))
	for _, time := range []float64{0, 0.5} {
		particles := dataset.OfPoints([]geom.Vec{{time, 1}})
		particles.About.Time = time
		grid := dataset.Set{Grid: dataset.Lattice{Size: [3]int{2, 1, 1}, Step: 1}}.With(dataset.Scalars("p", []float64{time, 2}))
		if err := series.Add(particles, grid); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []reading{
		{read: asParticles, want: "[[0.5 1 0]]", warning: "2 frames"},
		{read: asParticles, want: "[[0 1 0]]", options: store.Options{Frame: 1}},
		{read: asSet, want: "[] {[2 1 1] [0 0 0] 1} [], p [0.5 2]", options: store.Options{Frame: -1, Part: "grid"}},
		{read: asSet, want: "error: : it has 2 frames, and Frame is 3…", options: store.Options{Frame: 3}},
	} {
		c.check(t, path)
	}
	frames := reference.Must(store.ReadSeries(t.Context(), path))
	if last := reference.Must(store.Read(t.Context(), frames[1].Files[1])); len(frames) != 2 || frames[1].Time != 0.5 || last.About.Time != 0.5 || last.Len() != 2 {
		t.Errorf("the frames are %v, and the last part is %v", frames, last)
	}
}

func TestGzip(t *testing.T) {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write([]byte(sample("cases/lammps.dump")))
	_ = z.Close()
	checkReadings(t, "f.dump.gz", []reading{
		{read: asParticles, text: b.String(), want: "[[0.1 0.2 0.3] [0.4 …"},
		{read: asParticles, text: b.String()[:b.Len()-3], want: "error: : it cannot be unpacked…"},
	})
}
