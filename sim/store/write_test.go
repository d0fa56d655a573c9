package store_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/cases"
	"piclab/sim/dataset"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/mesh"
	"piclab/sim/particles"
	"piclab/sim/store"
	"piclab/sim/transfer"
)

// tests/test_files.py reads what is written here with NumPy, meshio and VTK.

var vortices = fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 8, Layout: particles.Jittered(2, 42)}

func Example() {
	dir, _ := os.MkdirTemp("", "piclab")
	defer os.RemoveAll(dir) //nolint:errcheck // it is scratch space
	path := filepath.Join(dir, "vortices.csv")
	flow, _ := fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: transfer.APIC(), Cells: 8})
	fmt.Println(store.Write(path, flow))
	set, err := store.ReadParticles(context.Background(), path)
	fmt.Println(set, err)
	// Output:
	// <nil>
	// 256 particles with "velocity", "id" <nil>
}

func TestParticlesComeBackExactly(t *testing.T) {
	want := reference.Must(fluid.New(vortices)).Data()
	stress := make([]geom.Mat, want.Len())
	for i, x := range want.Points {
		stress[i] = geom.Mat{x, {math.NaN(), math.Inf(1), math.Inf(-1)}, {5e-324, math.MaxFloat64, 1.234}}
	}
	want = want.With(dataset.Matrices(`=σ'"}`, stress))
	for _, name := range []string{"p.csv", "p.ply", "p.npy", "p.NPZ"} {
		path := filepath.Join(t.TempDir(), name)
		if err := store.Write(path, want); err != nil {
			t.Fatal(err)
		}
		ctx, heard := listening(t)
		got, err := store.ReadParticles(ctx, path)
		if err != nil || *heard != "" || !slices.Equal(got.Points, want.Points) || !slices.EqualFunc(got.Arrays, want.Arrays, func(a, b dataset.Array) bool {
			return a.Name == b.Name && a.Width == b.Width && floats.Same(a.Values, b.Values)
		}) {
			t.Fatalf("%s: %v, %v, %s", name, got, err, *heard)
		}
		setup := vortices
		setup.Layout = particles.Points(got.Points...)
		if a, b := reference.Must(fluid.New(setup)).Energy(), reference.Must(fluid.New(vortices)).Energy(); math.Abs(a/b-1) > 1e-13 {
			t.Errorf("%s: a flow from the file has energy %g, want %g", name, a, b)
		}
	}
}

func TestBadSets(t *testing.T) {
	dir, two := t.TempDir(), []geom.Vec{{}, {1}}
	solid := reference.Must(mesh.Box(geom.Cube(0, 1), 1))
	for want, c := range map[string]struct {
		name string
		set  dataset.Set
	}{
		"for particles, end its name with one of .vtu, .ply": {"a.vtk", dataset.OfPoints(two)},
		"for a mesh, end its name with one of .vtu, .ply, .": {"a.csv", dataset.OfMesh(solid)},
		"write the Boundary":                       {"a.ply", dataset.OfMesh(solid)},
		`"m" has 1 items, which does not fit 2 pa`: {"a.vtu", dataset.OfPoints(two, dataset.Scalars("m", []float64{1}))},
		`would be named "x"`:                       {"a.csv", dataset.OfPoints(two, dataset.Scalars("x", []float64{1, 2}))},
		`would be named "about"`:                   {"a.npz", dataset.Of(dataset.Scalars("about", nil))},
		"or use .npz":                              {"a.npy", dataset.Of(dataset.Scalars("a", nil), dataset.Vectors("b", two))},
		"names vertex 2":                           {"a.vtu", dataset.OfMesh(mesh.Mesh{Vertices: two, Triangles: [][3]int{{0, 1, 2}}})},
		"the set is empty":                         {"a.npz", dataset.Set{}},
		"a.vtu: no such file or directory":         {"missing/a.vtu", dataset.OfPoints(two)},
	} {
		wantError(t, store.Write(filepath.Join(dir, c.name), c.set), want)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("failed writes left %v", left)
	}
}

func folder(dir string) (contents string) {
	_ = filepath.WalkDir(dir, func(path string, _ os.DirEntry, _ error) error {
		data, _ := os.ReadFile(path)
		contents += strings.TrimPrefix(path, dir) + string(data)
		return nil
	})
	return contents
}

func TestSeriesCarriesOn(t *testing.T) {
	record := func(dir string, flow *fluid.Sim, times ...float64) *store.Series {
		series := reference.Must(store.NewSeries(filepath.Join(dir, "out", "a & b.pvd")))
		for _, until := range times {
			if err := series.Record(t.Context(), flow, until, 0.1); err != nil {
				t.Fatal(err)
			}
		}
		return series
	}
	whole, broken, path := t.TempDir(), t.TempDir(), filepath.Join(t.TempDir(), "checkpoint")
	series := record(whole, reference.Must(fluid.New(vortices)), 0.3, 0.55)
	if got := series.Times(); !slices.Equal(got, []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.55}) {
		t.Errorf("the frames are at %v", got)
	}
	wantError(t, series.Add(reference.Must(fluid.New(vortices))), "which has reached t = 0.55")

	first := reference.Must(fluid.New(vortices))
	record(broken, first, 0.2)
	if err := first.Save(path); err != nil {
		t.Fatal(err)
	}
	record(broken, first, 0.9) // frames that a kill leaves beyond the checkpoint
	record(broken, reference.Must(fluid.Load(t.Context(), path, vortices)), 0.3, 0.55)
	if folder(broken) != folder(whole) {
		t.Error("the resumed series differs from the unbroken one")
	}

	other := vortices
	other.Scheme = transfer.PIC()
	late := reference.Must(fluid.New(other))
	if err := late.RunUntil(t.Context(), 1); err != nil {
		t.Fatal(err)
	}
	if got := record(whole, late, 1).Times(); len(got) != 1 {
		t.Errorf("a run with another scheme kept the frames at %v", got)
	}
	wantError(t, series.Record(t.Context(), late, 2, 0), "a frame every 0")
}
