package session

import (
	"fmt"
	"strings"
	"testing"
)

var splits = map[string]string{
	"x := 1\n%who\n  !ls -l\nx":            "go@1 %who@2 shell@3 go@4",
	"s := `\n%who\n!ls`":                   "go@1",
	"/*\n%who\n*/ x := 1":                  "go@1",
	"ok := a &&\n!b":                       "go@1",
	"ok := a && // why\n\n!b":              "go@1",
	"f(a,\n!b,\n)":                         "go@1",
	"if x {\n!b\n}":                        "go@1",
	"x := 1; !b":                           "go@1",
	"!strings.Contains(a,\nb)":             "go@1",
	"!(cd a; make)":                        "shell@1",
	"!(a &&\nb)":                           "go@1",
	"!(a && b)":                            "go@1",
	"!echo it's `odd\n%who":                "shell@1 %who@2",
	"!echo a \\\n b\nx":                    "shell@1 go@3",
	"// note\n%reset\n// done":             "%reset@2",
	"%time for range 3 {\n\tf()\n}\n%who":  "%time@1 %who@4",
	"%time a := 1; b := 2 // both\nb":      "%time@1 go@2",
	"%time for i := 0; i < 3; i++ {\n}\nb": "%time@1 go@3",
	"%time\na := 1\nb := 2":                "%time@1",
	"%%timeit -n 5\na := 1\nb := 2":        "%%timeit@1",
	"runs[0].History().Series?":            "%help@1",
	"f(a) // or g(b)?":                     "go@1",
	"math.Sqrt?":                           "%help@1",
	"/* never closed":                      "go@1",
}

func TestSplit(t *testing.T) {
	for src, want := range splits {
		var got []string
		for _, p := range split(src) {
			got = append(got, fmt.Sprintf("%s@%d", [...]string{"go", "shell", p.magic}[p.kind], p.line))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %v, want %s", src, got, want)
		}
	}
}

func FuzzSplit(f *testing.F) {
	for src := range splits {
		f.Add(src)
	}
	f.Fuzz(func(t *testing.T, src string) {
		for _, p := range split(src) {
			if !strings.HasPrefix(src[p.offset:], p.source) || p.line != 1+strings.Count(src[:p.offset], "\n") {
				t.Fatalf("%+v is misplaced", p)
			}
			if p.code != "" && (len(p.code) != len(p.source) || !strings.HasSuffix(p.source, strings.TrimLeft(p.code, " "))) {
				t.Fatalf("the code of %+v has moved", p)
			}
		}
		if code, _ := view(src, len(src)/2); len(code) != len(src) || strings.Count(code, "\n") != strings.Count(src, "\n") {
			t.Fatalf("%q is seen as %q", src, code)
		}
	})
}
