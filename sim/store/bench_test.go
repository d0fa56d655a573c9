package store_test

import (
	"errors"
	"fmt"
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
	"piclab/sim/internal/reference"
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

// BenchmarkWrite saves a flow of a million particles, and then writes as many bytes to a plain file
// and syncs it, as saving does. It reports the ratio of the median times.
func BenchmarkWrite(b *testing.B) {
	flow := reference.Must(fluid.New(fluid.Setup{Case: cases.ABC(), Scheme: transfer.APIC(), Cells: 50}))
	if err := flow.Step(b.Context()); err != nil {
		b.Fatal(err)
	}
	for _, kind := range []string{"checkpoint", "vtu", "npy", "npz", "ply", "csv"} {
		b.Run(kind, func(b *testing.B) {
			path, plain := filepath.Join(b.TempDir(), "flow."+kind), filepath.Join(b.TempDir(), "raw")
			var ours, raw []float64
			var data []byte
			for b.Loop() {
				_, _ = os.Remove(path), os.Remove(plain)
				ours = append(ours, timed(b, func() error {
					if kind == "checkpoint" {
						return flow.Save(path)
					}
					return store.Write(path, flow)
				}))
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
