package plots_test

import (
	"testing"
	"time"

	"piclab/plots"
	"piclab/sim/spectrum"
	"piclab/sim/transfer"
)

// BenchmarkSpectrumAgainstDrawing sets the cost of a 256 × 256 grid-particle-grid spectrum, from
// the set-up on, beside that of drawing its image alone as a notebook does, before PNG encoding.
func BenchmarkSpectrumAgainstDrawing(b *testing.B) {
	for _, scheme := range []transfer.Scheme{transfer.PIC(), transfer.APIC(), transfer.XPIC(5)} {
		b.Run(scheme.Name, func(b *testing.B) {
			var computing, drawing time.Duration
			for b.Loop() {
				start := time.Now()
				image := must(must(spectrum.RoundTrip(spectrum.Setup{Scheme: scheme})).Image(b.Context(), 256))
				computed := time.Now()
				must(plots.Eigenvalues(image).Image(192))
				computing, drawing = computing+computed.Sub(start), drawing+time.Since(computed)
			}
			b.ReportMetric(computing.Seconds()*1e3/float64(b.N), "spectrum-ms")
			b.ReportMetric(drawing.Seconds()*1e3/float64(b.N), "drawing-ms")
			b.ReportMetric(computing.Seconds()/drawing.Seconds(), "spectrum/drawing")
		})
	}
}
