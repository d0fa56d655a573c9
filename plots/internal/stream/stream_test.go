package stream_test

import (
	"math"
	"testing"

	"piclab/plots/internal/stream"
)

func TestLinesFollowTheStreamFunction(t *testing.T) {
	const n, k = 64, 2 * math.Pi / 64
	psi := func(p stream.Point) float64 { return math.Sin(k*p.X) * math.Sin(k*p.Y) }
	flow := func(p stream.Point) (stream.Point, bool) {
		return stream.Point{X: -math.Sin(k*p.X) * math.Cos(k*p.Y), Y: math.Cos(k*p.X) * math.Sin(k*p.Y)}, true
	}
	var covered [8][8]bool
	closed := 0
	for _, line := range stream.Lines(n, n, flow) {
		for i, p := range line[1:] {
			v, _ := flow(line[i])
			if drift := psi(p) - psi(line[0]); math.Abs(drift) > 1e-3 || (p.X-line[i].X)*v.X+(p.Y-line[i].Y)*v.Y <= 0 {
				t.Fatalf("at %v a line has drifted by %g, or runs against the flow", p, drift)
			}
			covered[min(7, int(p.X/8))][min(7, int(p.Y/8))] = true
		}
		if line[0] == line[len(line)-1] {
			closed++
		}
	}
	for i := range 64 {
		if !covered[i/8][i%8] {
			t.Errorf("square %d has no line", i)
		}
	}
	if closed < 8 {
		t.Errorf("only %d lines close round the four vortices", closed)
	}
}

func TestLinesEndAtSinksAndHoles(t *testing.T) {
	lines := stream.Lines(40, 20, func(p stream.Point) (stream.Point, bool) {
		return stream.Point{X: 10 - p.X, Y: 10 - p.Y}, math.Hypot(p.X-30, p.Y-10) > 4
	})
	if len(lines) < 20 {
		t.Fatalf("there are %d lines", len(lines))
	}
	for _, line := range lines {
		for i, p := range line[1:] {
			if math.Hypot(p.X-30, p.Y-10) <= 4 || math.Hypot(p.X-10, p.Y-10) >= math.Hypot(line[i].X-10, line[i].Y-10) {
				t.Fatalf("at %v a line is in the hole, or has passed the sink", p)
			}
		}
	}
}
