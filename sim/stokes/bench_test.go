package stokes

import "testing"

func BenchmarkDevices(b *testing.B) {
	for _, setup := range []Setup{{Chip: gridOf(b, 20), Cells: 8}, {Chip: VoronoiS4(), Cells: 16}} {
		b.Run(setup.Chip.Name, func(b *testing.B) {
			for b.Loop() {
				solved(b, setup)
			}
		})
	}
}
