package store_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piclab/sim/dataset"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/mesh"
	"piclab/sim/store"
)

// fuzz gives read a file with the contents, and requires an error to name it.
func fuzz(f *testing.F, extensions []string, read func(t *testing.T, path string) error) {
	stem := filepath.Join(f.TempDir(), "fuzzed")
	f.Fuzz(func(t *testing.T, kind uint8, contents string) {
		path := stem + extensions[int(kind)%len(extensions)]
		if nodes, elements, ok := strings.Cut(contents, "\f"); ok && strings.HasSuffix(path, ".ele") {
			contents, _ = elements, os.WriteFile(stem+".node", []byte(nodes), 0o666)
		}
		if err := os.WriteFile(path, []byte(contents), 0o666); err != nil {
			t.Fatal(err)
		}
		if err := read(t, path); err != nil && !strings.Contains(err.Error(), stem) {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func written(f *testing.F, extension string, set dataset.Set) string {
	path := filepath.Join(f.TempDir(), "seed"+extension)
	if err := store.Write(path, set); err != nil {
		f.Fatal(err)
	}
	return string(reference.Must(os.ReadFile(path)))
}

func FuzzColumns(f *testing.F) {
	extensions, x := []string{".csv", ".npy", ".npz", ".ply"}, []geom.Vec{{1, 2, 3}, {4, 5, 6}}
	for kind, extension := range extensions {
		f.Add(uint8(kind), written(f, extension, dataset.OfPoints(x, dataset.Vectors("velocity", x))))
	}
	f.Add(uint8(0), "sep=;\nTitle;;\n\"n\";x;y\n-;m;(m)\n\"a\nb\";1.000,5;2D3\n# c\n;;\nc;1;NA")
	f.Add(uint8(0), "# x (m) y (m)\r1 2\r3\t4\r")
	f.Add(uint8(1), npy("{'descr': '>i4', 'fortran_order': True, 'shape': (2, 2), }", 0, 0))
	extensions = append(extensions, ".txt", ".xyz", ".obj", ".off", ".md")
	for _, entry := range reference.Must(os.ReadDir("testdata/cases")) {
		if kind := slices.Index(extensions, filepath.Ext(entry.Name())); kind >= 0 {
			f.Add(uint8(kind), sample("cases/"+entry.Name()))
		}
		f.Add(uint8(4), sample("cases/"+entry.Name()))
	}
	f.Add(uint8(4), "data\n1 atoms\n0 1 xlo xhi\nAtoms # full\n1 1 1 0 1 2 3\nVelocities\n1 4 5 6\n")
	f.Add(uint8(4), "VARIABLES = x, y\nZONE I=2\n1 2\n3 4\nend of zone\n")
	f.Add(uint8(5), "1\nProperties=species:S:1:pos:R:3\nO 1 2 3\n1\n\nO 1 2 3\n")
	f.Add(uint8(8), "<!-- {\"program\":\"piclab\"} -->\n**t**\n| a | b |\n|---|--:|\n| x | 1 |\nnote\n")
	fuzz(f, extensions, func(t *testing.T, path string) error {
		if table, err := store.ReadTable(t.Context(), path); err == nil {
			for _, row := range table.Rows {
				if len(row) != len(table.Columns) {
					t.Errorf("a row has %d cells under %d names", len(row), len(table.Columns))
				}
			}
		}
		return readEveryWay(t, path)
	})
}

// readEveryWay requires whatever is read to be whole.
func readEveryWay(t *testing.T, path string) error {
	if set, err := store.Read(t.Context(), path); err == nil {
		if set.Mesh.Len() > 0 && set.Mesh.CheckIndices() != nil {
			t.Errorf("the mesh is not valid: %v", set.Mesh.CheckIndices())
		}
		for _, a := range set.Arrays {
			if set.Grid != (dataset.Lattice{}) && len(a.Values) != a.Width*set.Len() {
				t.Errorf("%q has %d values for %v", a.Name, len(a.Values), set)
			}
		}
	}
	_, _ = store.ReadColumns(t.Context(), path, store.Options{Cells: true, Header: 2, Units: 3})
	set, err := store.ReadParticles(t.Context(), path)
	for _, a := range set.Arrays {
		if len(a.Values) != a.Width*len(set.Points) {
			t.Errorf("%q has %d values for %d particles", a.Name, len(a.Values), len(set.Points))
		}
	}
	for _, x := range set.Points {
		if !x.Finite() {
			t.Errorf("a particle is at %v", x)
		}
	}
	return err
}

func FuzzVTK(f *testing.F) {
	extensions := []string{".vtu", ".vtk", ".pvd"}
	for _, name := range cubes {
		f.Add(uint8(slices.Index(extensions, filepath.Ext(name))), sample("vtk/"+name))
	}
	grid := dataset.Set{Grid: dataset.Lattice{Size: [3]int{2, 1, 1}, Step: 1}}.With(dataset.Scalars("p", []float64{1, 2}))
	f.Add(uint8(0), written(f, ".vti", grid))
	piece := `<Piece Extent="%d %d 0 0 0 0"><CellData><DataArray type="Int8" Name="c">1</DataArray></CellData><Coordinates>` +
		`<DataArray type="Int8">%[1]d %[2]d</DataArray><DataArray type="Int8">0</DataArray><DataArray type="Int8">0</DataArray></Coordinates></Piece>`
	f.Add(uint8(0), `<VTKFile type="RectilinearGrid"><RectilinearGrid>`+fmt.Sprintf(piece, 0, 1)+fmt.Sprintf(piece, 1, 2)+"</RectilinearGrid></VTKFile>")
	f.Add(uint8(1), "# vtk DataFile\nt\nASCII\nDATASET STRUCTURED_POINTS DIMENSIONS 2 1 1 SPACING 1 2 3\nPOINT_DATA 2 COLOR_SCALARS c 1 0 1\n"+
		"FIELD f 1 s 1 2 string\na\nb\nMETADATA\nCOMPONENT_NAMES\nx\n\n")
	f.Add(uint8(1), "# vtk DataFile\nt\nASCII\nDATASET POLYDATA POINTS 3 int 0 0 0 1 0 0 0 1 0 POLYGONS 1 4 3 0 1 2 LINES 1 3 2 0 1\n")
	f.Add(uint8(2), `<VTKFile type="Collection"><Collection><DataSet timestep="1" file="fuzzed.vtu"/></Collection></VTKFile>`)
	fuzz(f, extensions, readEveryWay)
}

func FuzzMeshes(f *testing.F) {
	f.Add(uint8(0), letter)
	f.Add(uint8(0), sample("cases/small-hole.obj"))
	f.Add(uint8(5), "OFF 4 4 0\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n")
	f.Add(uint8(1), written(f, ".ply", dataset.OfMesh(reference.Must(mesh.Box(geom.Cube(0, 1), 1)).Boundary())))
	f.Add(uint8(1), "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nelement face 1\nproperty list uchar int vertex_index\nend_header\n0 0\n1 1\n3 0 1 0\n")
	f.Add(uint8(2), "3 2 0 1\n1 0 0 1\n2 1 0 1\n3 0 1 1\n\f1 3 0\n1 1 2 3\n")
	for _, name := range wedges {
		if kind, ok := map[string]uint8{".stl": 3, ".msh": 4}[filepath.Ext(name)]; ok {
			f.Add(kind, sample(name))
		}
	}
	fuzz(f, []string{".obj", ".ply", ".ele", ".stl", ".msh", ".off"}, func(t *testing.T, path string) error {
		m, err := store.ReadSurface(t.Context(), path)
		if err != nil {
			return err
		}
		shape, err := m.Shape()
		if err != nil {
			t.Fatalf("a surface that was accepted has no shape: %v", err)
		}
		if box := m.Bounds(); box.Size().Norm() < 1e50 && box.Min.Norm() < 1e50 && shape(box.Min.Sub(geom.Vec{1, 0, 0}).Sub(geom.Vec{box.Size()[0]})) < 0 {
			t.Error("a point beside the mesh is inside it")
		}
		return nil
	})
}
