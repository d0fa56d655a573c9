package store_test

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/store"
)

// A view reads a file, and spells out the result.
type view func(ctx context.Context, path string, o store.Options) (string, error)

func asTable(ctx context.Context, path string, o store.Options) (string, error) {
	t, err := store.ReadTable(ctx, path, o)
	return strings.ReplaceAll(strings.TrimSpace(t.CSV()), "\n", " / "), err
}

func asColumns(ctx context.Context, path string, o store.Options) (string, error) {
	set, err := store.ReadColumns(ctx, path, o)
	var texts []string
	for _, a := range set.Arrays {
		texts = append(texts, fmt.Sprint(a.Name, " ", a.Values))
	}
	return strings.Join(texts, ", "), err
}

func asParticles(ctx context.Context, path string, o store.Options) (string, error) {
	set, err := store.ReadParticles(ctx, path, o)
	text := fmt.Sprintf("%.4g", set.Points)
	for _, a := range set.Arrays {
		text += fmt.Sprintf(", %s %.4g", a.Name, a.Values)
	}
	return text, err
}

func asSet(ctx context.Context, path string, o store.Options) (string, error) {
	set, err := store.Read(ctx, path, o)
	text := fmt.Sprint(set.Points, set.Grid, set.Mesh.Triangles)
	for _, a := range set.Arrays {
		text += fmt.Sprint(", ", a.Name, " ", a.Values)
	}
	return text, err
}

// A reading is a file, the start of what it must give, and part of the warnings. With none, there must be none.
type reading struct {
	read                view
	text, want, warning string
	name                string
	options             store.Options
}

func (c reading) check(t *testing.T, path string) {
	t.Helper()
	ctx, heard := listening(t)
	got, err := c.read(ctx, path, c.options)
	if err != nil {
		got = "error: " + strings.TrimPrefix(err.Error(), path)
	}
	want, isStart := strings.CutSuffix(c.want, "…")
	right := got == want || isStart && strings.HasPrefix(got, want)
	if !right || !strings.Contains(*heard, c.warning) || c.warning == "" && *heard != "" && err == nil {
		t.Errorf("%s %.200q\n gave %s, with warnings %q\n want %s, with %q", c.name, c.text, got, *heard, c.want, c.warning)
	}
}

func checkReadings(t *testing.T, name string, readings []reading) {
	t.Helper()
	for _, c := range readings {
		if c.name == "" {
			c.name = name
		}
		c.check(t, file(t, c.name, c.text))
	}
}

func TestFilesOfOtherPrograms(t *testing.T) {
	const two, three = "[[0.1 0.2 0.3] [0.4 0.5 0.6]]", "[[0.1 0.2 0] [0.3 0.4 0] [0.5 0.6 0]]"
	for _, c := range []reading{
		{name: "text-in-first-rows.csv", read: asTable,
			want: "scheme,error,seconds / PIC,diverged,diverged / FLIP,diverged,diverged / APIC,0.01,3.5 / XPIC,0.02,4.5"},
		{name: "text-in-first-rows.csv", read: asColumns, want: "error [NaN NaN 0.01 0.02], seconds [NaN NaN 3.5 4.5]", warning: `:2: "diverged"`},
		{name: "first-row-as-names.txt", read: asColumns, want: "column 1 [16 32 64 128], column 2 [0.01 0.0025 0.00062 0.00016], column 3 [NaN 2 2 2]"},
		{name: "hash-labels.csv", read: asTable, warning: ":3: the line was read as a row",
			want: `run,cells,error / base,16,0.5 / "#2",32,0.25 / "#3",64,0.125 / fine,128,0.06`},
		{name: "hash-labels.csv", read: asTable, options: store.Options{Comment: "#"}, want: "run,cells,error / base,16,0.5 / fine,128,0.06"},
		{name: "pandas-numeric-header.csv", read: asColumns, want: "column 1 [1 0.9766 0.5], 100 [1 0.84123 -0.2], 400 […", warning: ":1: the line was taken"},
		{name: "comma-space.csv", read: asColumns, want: "column 1 [0.41 0.84 1.19], column 2 [1.11 1.22 1.44]", warning: "decimal mark"},
		{name: "openfoam-vector-probe.dat", read: asColumns,
			want: "Time [0.1 0.2 0.3], probe 0_x [1.5 1.6 1.7], probe 0_y [0.02 0.03 0.04], probe 0_z [0.003 0.004 0.005]"},
		{name: "webplotdigitizer.csv", read: asColumns,
			want: "short column X [0.41 0.84 1.19], short column Y [1.11 1.22 1.44], tall column X [0.38 0.77 NaN], tall column Y [1.1 1.25 NaN]"},
		{name: "units-row.csv", read: asColumns, want: "time [0.1 0.2], height [1.5 1.6], pressure [3 4]"},
		{name: "square-grid.npz", read: asParticles, want: "[[0 0 0] [1 0 0] [2 0 0] [3 0 0] [0 1 0] [1 1 0] …", warning: "axes of a grid"},
		{name: "points.off", read: asParticles, want: "[[0.1 0.2 0.3] [0.4 0.5 0.6] [0.7 0.8 0.9] [0.2 0.3 0.1]]"},
		{name: "own.vtu", read: asParticles, want: "[[1 2 3] [4 5 6]], =a …"},
		{name: "legacy.vtk", read: asParticles, want: "[[0.1 0.2 0.3] [0.4 0.5 0.6] [0.7 0.8 0.9]]"},
		{name: "count-line.txt", read: asParticles, want: three},
		{name: "two-word-comment.dat", read: asParticles, want: three, warning: "names no positions"},
		{name: "lammps.dump", read: asParticles, want: "[[0.1 0.2 0.3] [0.4 0.5 0.6] [0.7 0.8 0.9] [0.2 0.2 0.9]], id [1 2 3 4], type [1 1 1 1]"},
		{name: "paraview-spreadsheet.csv", read: asParticles, want: two + ", velocity [1 2 3 4 5 6], Point ID [0 1], Points_Magnitude [0.37 0.88]"},
		{name: "cloudcompare.csv", read: asParticles, want: two + ", R [1 1], G [2 2], B [3 3]"},
		{name: "points.obj", read: asParticles, want: two},
		{name: "float16.npy", read: asParticles, want: "[[63.69 26.98 4.098] [1.652 81.31 91.25] [60.66 72.94 54.38] [93.5 81.56 0.2739] [85.75 3.359 72.94]]"},
		{name: "padded-records.npy", read: asParticles, want: "[[63.7 0 0] [1.653 0 0] [60.66 0 0] [93.51 0 0] [85.74 0 0]], id [0 0 0 0 0]"},
	} {
		c.check(t, filepath.Join("testdata", "cases", c.name))
	}
	sweep := reference.Must(store.ReadTable(t.Context(), "testdata/cases/sweep-labels.csv"))
	if labels := reference.Must(sweep.Texts("label")); fmt.Sprint(labels[1:]) != "[=1+1 007 1.10 1.1 #1]" || len(reference.Must(sweep.GroupBy("label"))) != 6 {
		t.Errorf("the sweep's labels are %q", labels)
	}
	if m, err := store.ReadMesh(t.Context(), "testdata/cases/bare-header-line.ply"); err != nil || m.Len() != 1 {
		t.Errorf("a PLY file with a bare remark gave %v, %v", m, err)
	}
}

func TestSurfaceWithASmallHole(t *testing.T) {
	ctx, heard := listening(t)
	m := reference.Must(store.ReadSurface(ctx, "testdata/cases/small-hole.obj"))
	shape, inside := reference.Must(m.Shape()), 0
	const n = 40
	for i := range n * n * n {
		if shape(geom.Vec{float64(i%n) + 0.5, float64(i/n%n) + 0.5, float64(i/n/n) + 0.5}.Scale(1.0/n)) < 0 {
			inside++
		}
	}
	if volume := float64(inside) / (n * n * n); math.Abs(volume-1.0/6) > 0.001 || !strings.Contains(*heard, "obj:7: the surface is open along 3 edges") {
		t.Errorf("its volume is %g, with the warning %q", volume, *heard)
	}
}

func TestTextsOfOtherPrograms(t *testing.T) {
	const (
		two   = "[[0.1 0.2 0.3] [0.4 0.5 0.6]]"
		frame = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp pp\n-1 1\n0 10\n0 4\nITEM: ATOMS xs ys zs\n"
		data  = "LAMMPS data\n\n2 atoms\n0 1 xlo xhi\n\nMasses\n\n1 1\n\nAtoms # charge\n\n2 1 -1 0.1 0.2 0.3\n1 1 1 0.4 0.5 0.6\n\n"
	)
	checkReadings(t, "f.txt", []reading{
		// OpenFOAM and Fluent.
		{read: asColumns, text: "# x 0.5 1\n# y 0 0\n# z 0 0\n# Time\n0.1 1.5 -1e+300\n", want: "Time [0.1], probe 0 [1.5], probe 1 [NaN]"},
		{read: asTable, text: "# Time\tforces(pressure viscous)\n0.1\t((1 2) (3 4))\n0.2\t((5 6) (7 8))\n",
			want: "Time,forces_pressure_0,forces_pressure_1,forces_viscous_0,forces_viscous_1 / 0.1,1,2,3,4 / 0.2,5,6,7,8"},
		{read: asColumns, text: "(\"Time Step\" \"drag\")\n1 0.5\n2 0.6\n", want: "Time Step [1 2], drag [0.5 0.6]"},
		// LAMMPS and XYZ.
		{read: asParticles, text: frame + "0.5 0.5 0.5\n" + frame + "0.25 0.1 1\n", want: "[[-0.5 1 4]]", warning: "2 frames"},
		{read: asParticles, text: frame + "0.5 0.5 0.5\n" + frame + "0.25 0.1 1\n", want: "[[0 5 2]]", options: store.Options{Frame: 1}},
		{read: asParticles, text: strings.Replace(frame, "pp pp pp\n-1 1\n0 10\n0 4", "xy xz yz pp pp pp\n-1 2 -1\n0 1 0\n0 1 0", 1) + "1 1 0\n", want: "[[1 1 0]]"},
		{read: asParticles, text: frame, want: "error: :9: the file ends too soon…"},
		{read: asParticles, text: frame + "0 0 0\n1 1 1\n", want: "error: :11: there are more particles…"},
		{read: asParticles, text: data + "Velocities\n\n1 4 5 6\n2 1 2 3\n", want: two + ", velocity [1 2 3 4 5 6], id [2 1], type [1 1], q [-1 1]"},
		{read: asColumns, text: "LAMMPS (2023)\nunits lj\nStep Temp Press\n0 3 1\n50 1.68 2\nLoop time of 0.3 on 1 procs\n99.9% CPU use\n",
			want: "Step [0 50], Temp [3 1.68], Press [1 2]", warning: ":6: the table ends above"},
		{name: "f.xyz", read: asParticles, text: "2\n\nO 0.1 0.2 0.3\nH 0.4 0.5 0.6\n", want: two, warning: "species"},
		{name: "f.xyz", read: asParticles, text: "1\nProperties=pos:R:3:velo:R:3\n1 2 3 4 5 6\n", want: "[[1 2 3]], velocity [4 5 6]"},
		// Point clouds, and codes for particles.
		{read: asParticles, text: "//X Y Z Nx\n2\n0.1 0.2 0.3 5\n0.4 0.5 0.6 6\n", want: two + ", Nx [5 6]"},
		{name: "f.pts", read: asParticles, text: "2\n0.1 0.2 0.3 5\n0.4 0.5 0.6 6\n", want: two + ", column 4 [5 6]", warning: "first three"},
		{read: asParticles, text: "3 2\n0.1 0.2\n0.3 0.4\n0.5 0.6\n", want: "[[0.1 0.2 0] [0.3 0.4 0] [0.5 0.6 0]]", warning: "number of rows"},
		{read: asParticles, text: "4\n0.1 0.2\n0.3 0.4\n", want: "error: :1: the line says that there are 4 rows…"},
		{read: asParticles, text: "1 0.1 0.2\n2 0.3 0.4\n3 0.5 0.6\n", want: "[[1 0.1 0.2] …", warning: "could number the rows"},
		{read: asParticles, text: "x,y,ux,uy,vx,vy\n1,2,3,4,5,6\n", want: "[[1 2 0]], velocity [5 6 0], ux [3], uy [4]"},
		{read: asParticles, text: "Time;Np\n0.5;2\n\nPos.x [m];Pos.y [m];Vel.x [m/s];Vel.y [m/s];\n1;2;3;4;\n5;6;7;8;\n",
			want: "[[1 2 0] [5 6 0]], velocity [3 4 0 7 8 0]", warning: "title"},
		{read: asParticles, text: "VARIABLES = \"X\", \"Y\", \"Z\"\nZONE I=2, F=POINT\n0.1 0.2 0.3\n0.4 0.5 0.6\n", want: two},
		{read: asParticles, text: "# x, y, z\n0.1 0.2 0.3\n0.4 0.5 0.6\n", want: two},
		{name: "f.off", read: asParticles, text: "COFF2 0 0\n0.1 0.2 0.3 9 9 9\n0.4 0.5 0.6 9 9 9\n", want: two, warning: "colours"},
		{name: "f.off", read: asSet, text: "OFF\n# a square\n4 1 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3 255 0 0\n", want: "[] {[0 0 0] [0 0 0] 0} [[0 1 2] [0 2 3]]"},
		{name: "f.off", read: asParticles, text: "OFF\n2 0 0\n0.125 0.25 0.5\n", want: "error: :3: the file ends too soon…"},
		{name: "f.h5", read: asParticles, text: "\x89HDF\r\n", want: "error: : it is HDF5…"},
		// pandas and WebPlotDigitizer.
		{read: asTable, text: ",err,err\n,mean,std\nscheme,,\nPIC,0.5,0.25\n", want: "scheme,err mean,err std / PIC,0.5,0.25"},
		{read: asTable, text: ",err,err\ncells,16,32\nscheme,,\nPIC,0.5,0.25\n", want: "scheme,err 16,err 32 / PIC,0.5,0.25"},
		{read: asColumns, text: "err\n0.5\n\"\"\n0.25\n", want: "err [0.5 NaN 0.25]"},
		{read: asColumns, text: "0,1,2\n0.5,1.5,2.5\n", want: "0 [0.5], 1 [1.5], 2 [2.5]", warning: "taken for the names"},
		{read: asColumns, text: "100,,400,\nX,Y,X,Y\n0.5,1,2,3\n1.5,4,5,6\n", want: "100 X [0.5 1.5], 100 Y [1 4], 400 X [2 5], 400 Y [3 6]"},
	})
}

func TestDoubtsAndOptions(t *testing.T) {
	checkReadings(t, "f.csv", []reading{
		{read: asColumns, text: "Meter,Keyence\nRate,100\nUnit,mm\nt,h\n0.1,2\n0.2,3\n", want: "t [0.1 0.2], h [2 3]", warning: ":1: the line was passed over"},
		{read: asColumns, text: "  n   err  order\n 16   0.5\n 32  0.25    1.0\n 64 0.125    1.0\n", want: "n [16 32 64], err [0.5 0.25 0.125], order [NaN 1 1]", warning: ":2:"},
		{read: asColumns, text: "h,h\nm,ft\n1,3\n", want: "h (m) [1], h (ft) [3]"},
		{read: asColumns, text: "h\n1\n\n2\n3\n", want: "h [1 2 3]", warning: ":3: empty lines"},
		{read: asColumns, text: "t,h\n1,2\n3,4\nSource: a tank\n", want: "t [1 3], h [2 4]", warning: ":4: the table ends"},
		{read: asColumns, text: "t,h\n1,2\n3,4\nSecond run\n5,6\n", want: "error: :4: the line is not a row…"},
		{read: asTable, text: "a,b\n1,2\nc,d\n3,4\n", want: "a,b / 1,2 / c,d / 3,4", warning: ":3: \"c\""},
		{read: asTable, text: "#1,16\n#2,32\nbase,64\n", want: `column 1,column 2 / "#1",16 / "#2",32 / base,64`, warning: ":1: the line was read as a row"},
		{read: asColumns, text: "# t h\n# 1 2\n3 4\n", want: "t [3], h [4]", warning: ":2: the line was passed over as a comment"},
		{read: asTable, text: `"id","v"` + "\n" + `"007","1.5"` + "\n" + `"1.10","2.5"`, want: `id,v / "007",1.5 / "1.10",2.5`},
		{read: asTable, text: "id,v\n007,1\n", want: "id,v / 7,1", warning: "007 was read as"},
		{read: asTable, text: "id,v\n\"007\",1\n\"1.10\",2\n", want: `id,v / "007",1 / "1.10",2`},
		{read: asTable, text: "id,v\n007,1\n1.10,2\n", want: `id,v / "007",1 / "1.10",2`, options: store.Options{Text: []string{"id"}}},
		{read: asColumns, text: "#\n1 2\n", want: "error: :1: the line is empty…", options: store.Options{Header: 1}},
		{read: asColumns, text: "2019,2020\n1.5,2.5\n", want: "2019 [1.5], 2020 [2.5]", options: store.Options{Header: 1}},
		{read: asTable, text: "a,b\n1,2\n", want: "column 1,column 2 / a,b / 1,2", options: store.Options{Header: store.None}, warning: "text among"},
		{read: asTable, text: "a,b\nm,s\n1,2\n", want: "a,b / m,s / 1,2", options: store.Options{Units: store.None}, warning: ":2:"},
		{read: asColumns, text: "a,b\nfathom,tide\n1,2\n", want: "a [1], b [2]", options: store.Options{Header: 1, Units: 2}},
		{read: asColumns, text: "a,b\n1,-9999\n3,4\n5\n", want: "a [1 3], b [NaN 4]", options: store.Options{Missing: []string{"-9999"}, Rows: 2}},
	})
	got := reference.Must(store.ReadTable(t.Context(), file(t, "f.csv", "Tank 2\nt;h\ns;cm\n1;2,5\n# refilled\n2;3\n;\n"))).Reading
	want := `separator: ';'
decimal mark: ','
line 1 is a title: Tank 2
line 2 is the names: t;h
line 3 is the units: s;cm
line 5 is a comment: # refilled
line 7 is a row of empty fields: ;
rows: 2, from line 4 to line 6`
	if got != want {
		t.Errorf("the reading is\n%s", got)
	}
}

func TestOddNumPy(t *testing.T) {
	const two = "[[1 2 0] [4 5 0]]"
	header := func(descr, shape string) string {
		return "{'descr': " + descr + ", 'fortran_order': False, 'shape': " + shape + ", }"
	}
	checkReadings(t, "f.npy", []reading{
		{read: asParticles, text: npy(`{"shape": (2L, 2L), "fortran_order": False, "descr": "<f8"}`, 1, 2, 4, 5), want: two},
		{read: asParticles, text: npy(header(`[('x', '<f8'), ('y', '<f8'), ('name', '<U2')]`, "(2,)"), 1, 2, 0, 4, 5, 0), want: two, warning: `"name"`},
		{read: asParticles, text: npy(header(`[('pos', [('x', '<f8'), ('y', '<f8')]), ('', '|V8')]`, "(2,)"), 1, 2, 0, 4, 5, 0), want: two},
		{read: asParticles, text: npy(header(`[(('title', 'x'), '<f8'), ('y', '<f8'), ('t', '<M8[ns]')]`, "(2,)"), 1, 2, 0, 4, 5, 0), want: two, warning: `"t"`},
		{read: asParticles, text: npy(header(`'|O'`, "(2,)")), want: "error: : its values have the type '|O'…"},
	})
	vector := func(values ...float64) string {
		return npy(header("'<f8'", fmt.Sprintf("(%d,)", len(values))), values...)
	}
	matrix := func(shape string, values ...float64) string { return npy(header("'<f8'", shape), values...) }
	x, y := vector(0, 1, 2), vector(5, 6)
	const grid = "[] {[3 2 1] [0 5 0] 1} [], p [1 2 3 4 5 6]"
	checkReadings(t, "f.npz", []reading{
		{read: asSet, text: archive("x", x, "y", y, "p", matrix("(2, 3)", 1, 2, 3, 4, 5, 6)), want: grid},
		{read: asSet, text: archive("x", x, "y", y, "p", matrix("(3, 2)", 1, 4, 2, 5, 3, 6)), want: grid},
		{read: asSet, want: grid,
			text: archive("X", matrix("(2, 3)", 0, 1, 2, 0, 1, 2), "Y", matrix("(2, 3)", 5, 5, 5, 6, 6, 6), "p", matrix("(2, 3)", 1, 2, 3, 4, 5, 6))},
		{read: asParticles, text: archive("x", vector(1, 4), "y", vector(2, 5), "v", matrix("(2, 2)", 1, 2, 3, 4)), want: two + ", velocity [1 2 0 3 4 0]"},
		{read: asParticles, want: two, warning: `"settings" (of type '|O'), "none" (of the empty shape [2 0]), "dt" (1 items`,
			text: archive("settings", npy(header("'|O'", "()"), 7), "x", matrix("(2, 2)", 1, 2, 4, 5), "none", matrix("(2, 0)"), "dt", matrix("()", 1))},
	})
}
