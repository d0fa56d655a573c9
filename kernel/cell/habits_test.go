package cell_test

import (
	"strings"
	"testing"
)

func TestHabitsOfPythonGetANote(t *testing.T) {
	b := newBook(t)
	b.run("m, v, k, h := 2.0, 3.0, 7, uint32(5)\nconst n = 65\nconst gamma = 5/3")
	for _, c := range []struct{ source, result, note string }{
		{"1/2*m*v*v", "=> 0", ":1:2: 1/2 is 0, since Go divides whole numbers without a fraction; for 0.5 write 1.0/2"},
		{"math.Pow(8, 1/3)", "=> 1", "1/3 is 0"},
		{"4/3*math.Pi > 4", "=> false", "4/3 is 1"},
		{"m * (1 - 1/n)", "=> 2", "1/n is 0"},
		{"geom.Vec{-1/2, 1}", "=> [0 1 0]", "-1/2 is 0"},
		{"func third() float64 { return 1/3 }", "", "1/3 is 0"},
		{"float64(7/2)", "=> 3", "7/2 is 3"},
		{"gamma * m", "=> 2", "in the constant gamma, 5/3 is 1"},
		{"const dt = 1/60\ndt * m", "=> 0", "in the constant dt"},
		{"2*10^5", "=> 17", ":1:5: ^ is exclusive or in Go, and not a power, so 2*10^5 is 17; write 1e5"},
		{"m * (10^-3)", "=> -18", "write 1e-3"},
		{"2^k", "=> 5", "write math.Pow(2, k)"},
		{"math.Sqrt(3^2)", "=> 1", "write math.Pow(3, 2)"},
	} {
		b.expect(c.source, c.result)
		if notes := b.notes(); !strings.Contains(notes, c.note) || strings.Count(notes, "note:") != 1 {
			t.Errorf("%s has the notes %q, want %q", c.source, notes, c.note)
		}
	}
	for _, source := range []string{
		"7/2", "k/2", "1/2*k", "make([]float64, n/2)", "[]float64{1, 2}[3/2] * m", "float64(n/2) * m", "float64(k/2)", "4/2*m", "m*1/2", "1.0/2*m",
		"const half = n/2\nm * float64(half)", "time.Second/3", "math.Ldexp(m, 7/2)", "m > 1 && 7/2 > k",
		"k^1", "k^2", "6^3", "h*2 ^ 1", "h*10 ^ h", "1<<2 ^ 5", "0x2^10", "2^0xff", "^2",
	} {
		b.run(source)
		if b.notes() != "" {
			t.Errorf("%s has the notes %q", source, b.notes())
		}
	}
}
