package plots

import (
	"testing"

	"gonum.org/v1/plot/vg"
)

func TestAColorBarsLabelsNeverOverlap(t *testing.T) {
	const fontSize = 9
	for _, b := range []colorBar{
		{ColorScale: ColorScale{Max: 5900}}, {ColorScale: ColorScale{Min: -1, Max: 1}, under: true, over: true},
		{ColorScale: ColorScale{Min: 1e-9, Max: 1, Log: true}}, {ColorScale: ColorScale{Min: 1, Max: 90, Log: true}},
		{ColorScale: ColorScale{Min: 0.01, Max: 0.9999}, logit: true},
	} {
		for length := vg.Length(45); length < 400; length *= 1.1 {
			marks, ramp := b.ticks(length), float64(length)
			if b.under {
				ramp -= 2 * barWidth
			}
			if len(marks) < 2 {
				t.Errorf("%+v has the ticks %v in %.0f points", b.ColorScale, marks, length)
			}
			for i := 1; i < len(marks); i++ {
				if apart := ramp * (b.position(marks[i].Value) - b.position(marks[i-1].Value)); apart < fontSize {
					t.Errorf("%+v in %.0f points: %s is %.1f points from the label before", b.ColorScale, length, marks[i].Label, apart)
				}
			}
		}
	}
}
