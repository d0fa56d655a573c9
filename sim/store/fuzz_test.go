package store_test

import (
	"os"
	"path/filepath"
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
	fuzz(f, extensions, func(t *testing.T, path string) error {
		if table, err := store.ReadTable(t.Context(), path); err == nil {
			for _, row := range table.Rows {
				if len(row) != len(table.Columns) {
					t.Errorf("a row has %d cells under %d names", len(row), len(table.Columns))
				}
			}
		}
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
	})
}

func FuzzMeshes(f *testing.F) {
	f.Add(uint8(0), letter)
	f.Add(uint8(1), written(f, ".ply", dataset.OfMesh(reference.Must(mesh.Box(geom.Cube(0, 1), 1)).Boundary())))
	f.Add(uint8(1), "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nelement face 1\nproperty list uchar int vertex_index\nend_header\n0 0\n1 1\n3 0 1 0\n")
	f.Add(uint8(2), "3 2 0 1\n1 0 0 1\n2 1 0 1\n3 0 1 1\n\f1 3 0\n1 1 2 3\n")
	for _, name := range wedges {
		if kind, ok := map[string]uint8{".stl": 3, ".msh": 4}[filepath.Ext(name)]; ok {
			f.Add(kind, sample(name))
		}
	}
	fuzz(f, []string{".obj", ".ply", ".ele", ".stl", ".msh"}, func(t *testing.T, path string) error {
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
