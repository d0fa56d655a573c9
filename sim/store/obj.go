package store

import (
	"strconv"
	"strings"

	"piclab/sim/store/internal/input"
)

// readOBJ takes vertices, faces and, if there are no faces, lines. It passes over what only affects looks.
func readOBJ(b *builder) {
	r := b.reader
	b.first = 1
	var corners []int
	for r.Text(""); r.Next(); {
		switch word := strings.ToLower(r.Word()); word {
		case "v":
			b.vertex()
		case "f", "l":
			for corners = corners[:0]; r.More(); {
				text, _, _ := strings.Cut(r.Word(), "/")
				v, err := strconv.Atoi(text)
				if err != nil {
					r.Fail("%.40q is not the number of a vertex", text)
				}
				if v < 0 && -v <= len(b.Vertices) { // it counts back from the last
					v += len(b.Vertices) + 1
				}
				corners = append(corners, v-1)
			}
			if word == "f" {
				b.polygon(corners)
			}
			for k := 1; word == "l" && k < len(corners); k++ {
				b.element(corners[k-1], corners[k])
			}
		case "surf":
			r.Fail("it has a free-form surface; export it as polygons")
		default:
			if _, isNumber := input.Parse(word); isNumber {
				r.Fail("the line starts with a number, where OBJ has a keyword such as v or f")
			}
		}
	}
}
