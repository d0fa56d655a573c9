package plots

import "testing"

// At this saddle the corners' mean and the interpolant have opposite signs. A solid is filled by the
// interpolant, so its outline must part the corners as that does.
func TestContoursFollowTheInterpolantAtASaddle(t *testing.T) {
	for _, z := range [][][]float64{{{9, -2}, {-2, 0.1}}, {{-9, 2}, {2, -0.1}}, {{2, -9}, {-0.1, 2}}, {{-2, 0.1}, {9, -2}}} {
		g, segments := Area{}.Values(z).(field), 0
		twist := z[0][0] - z[0][1] - z[1][0] + z[1][1]
		saddle := [2]float64{(z[0][0] - z[0][1]) / twist, (z[0][0] - z[1][0]) / twist}
		g.trace(0, func(a, b [2]float64) {
			// Each branch of a hyperbola keeps to one side of both its asymptotes.
			if segments++; (a[0] < saddle[0]) != (b[0] < saddle[0]) || (a[1] < saddle[1]) != (b[1] < saddle[1]) {
				t.Errorf("in %v, the segment from %v to %v joins two branches of the contour", z, a, b)
			}
		})
		if segments != 2 {
			t.Errorf("%v has %d segments, want 2", z, segments)
		}
	}
}
