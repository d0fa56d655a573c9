package store_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"piclab/sim/cases"
	"piclab/sim/dataset"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
	"piclab/sim/mesh"
	"piclab/sim/mpm"
	"piclab/sim/store"
	"piclab/sim/transfer"
)

func timed(b *testing.B, work func() error) float64 {
	start := time.Now()
	if err := work(); err != nil {
		b.Fatal(err)
	}
	return time.Since(start).Seconds()
}

type solver interface {
	dataset.Source
	Step(ctx context.Context) error
	Save(path string) error
}

// BenchmarkWrite saves a million particles, and then writes as many bytes to a plain file and syncs
// it, as saving does. It reports the ratio of the median times. The heap is collected before each,
// so that memory is reused as it is in a long run.
func BenchmarkWrite(b *testing.B) {
	for _, name := range []string{"fluid", "mpm"} {
		b.Run(name, func(b *testing.B) {
			var sim solver
			if name == "fluid" {
				sim = reference.Must(fluid.New(fluid.Setup{Case: cases.ABC(), Scheme: transfer.APIC(), Cells: 50}))
			} else {
				block := mpm.Body{Shape: geom.Cube(7, 57).Shape(), Material: material.Corotated(1, 100, 0.3), Spin: geom.Vec{0, 0, 0.1}}
				sim = reference.Must(mpm.New(mpm.Setup{Domain: geom.Cube(0, 64), Cells: 64, Bodies: []mpm.Body{block}}))
			}
			if err := sim.Step(b.Context()); err != nil {
				b.Fatal(err)
			}
			b.Run("checkpoint", func(b *testing.B) { againstRaw(b, "checkpoint", sim.Save) })
			for _, kind := range []string{"vtu", "npy", "npz", "ply"} {
				b.Run(kind, func(b *testing.B) { againstRaw(b, kind, func(path string) error { return store.Write(path, sim) }) })
			}
		})
	}
}

func againstRaw(b *testing.B, kind string, write func(path string) error) {
	path, plain := filepath.Join(b.TempDir(), "sim."+kind), filepath.Join(b.TempDir(), "raw")
	var ours, raw []float64
	var data []byte
	for b.Loop() {
		_, _ = os.Remove(path), os.Remove(plain)
		runtime.GC()
		ours = append(ours, timed(b, func() error { return write(path) }))
		if data == nil {
			data = reference.Must(os.ReadFile(path))
		}
		raw = append(raw, timed(b, func() error {
			f := reference.Must(os.Create(plain))
			_, err := f.Write(data)
			return errors.Join(err, f.Sync(), f.Close())
		}))
	}
	median := func(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }
	b.ReportMetric(1e9*median(ours), "ns/op")
	b.ReportMetric(float64(len(data))/1e6, "MB")
	b.ReportMetric(median(ours)/median(raw), "×raw")
}

// BenchmarkFill makes a simulation of about a million particles from a surface of 25,600 triangles.
func BenchmarkFill(b *testing.B) {
	ring := reference.Must(mesh.Torus(geom.Vec{}, 1, 0.4, 10)).Rotate(geom.Vec{1, 1, 0}, 0.3).Boundary().Fit(geom.Cube(0.05, 0.95))
	for _, reach := range []float64{math.Inf(1), 4. / 106} {
		b.Run(fmt.Sprintf("reach=%.2g", reach), func(b *testing.B) {
			for b.Loop() {
				body := mpm.Body{Shape: reference.Must(ring.ShapeWithin(reach)), Material: material.Corotated(1, 100, 0.3)}
				b.ReportMetric(float64(reference.Must(mpm.New(mpm.Setup{Domain: geom.Cube(0, 1), Cells: 106, Bodies: []mpm.Body{body}})).Len()), "particles")
			}
		})
	}
}

// BenchmarkRead reports the time and the bytes allocated for each particle, at two sizes.
func BenchmarkRead(b *testing.B) {
	for _, kind := range []string{"csv", "ply", "npy", "npz"} {
		for _, n := range []int{1e6, 1e7} {
			b.Run(fmt.Sprintf("%s/%d", kind, n), func(b *testing.B) {
				x, random := make([]geom.Vec, n), rand.New(rand.NewPCG(1, 2))
				for i := range x {
					x[i] = geom.Vec{random.Float64(), random.Float64(), random.Float64()}
				}
				path := filepath.Join(b.TempDir(), "particles."+kind)
				if err := store.Write(path, dataset.OfPoints(x)); err != nil {
					b.Fatal(err)
				}
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				for b.Loop() {
					reference.Must(store.ReadParticles(b.Context(), path))
				}
				runtime.ReadMemStats(&after)
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/particle")
				b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N*n), "B/particle")
			})
		}
	}
}
