package store

import (
	"regexp"
	"strconv"
	"strings"

	"piclab/sim/store/internal/input"
)

// offKeyword may be left out. In ModelNet's files the counts follow it with no space.
var offKeyword = regexp.MustCompile(`(?i)^(?:ST)?C?N?C?(4?)(n?)OFF`)

// readOFF reads Geomview's Object File Format. It passes over normals and colours.
func readOFF(b *builder) {
	r := b.reader
	r.Text("")
	r.Next()
	first := r.Rest()
	keyword := offKeyword.FindStringSubmatch(first)
	if keyword != nil {
		first = first[len(keyword[0]):]
	}
	if keyword != nil && keyword[1]+keyword[2] != "" || strings.EqualFold(strings.TrimSpace(first), "BINARY") {
		r.Fail("only OFF in text and in three dimensions is read; save it as such, or as .ply")
	}
	if strings.TrimSpace(first) == "" {
		r.Row()
		first = r.Rest()
	}
	var counts []int
	for word := range strings.FieldsSeq(first) {
		n, err := strconv.Atoi(word)
		if err != nil {
			n = -1
		}
		counts = append(counts, n)
	}
	if len(counts) < 2 || len(counts) > 3 || counts[0] < 0 || counts[1] < 0 {
		r.Fail("%.40q should be the numbers of vertices, faces and edges", first)
		return
	}
	for n := r.Count(counts[0], "vertices", 6, 24); n > 0 && r.Ok(); n-- {
		r.Row()
		b.vertex()
	}
	var corners []int
	for n := r.Count(counts[1], "faces", 4, 24); n > 0 && r.Ok(); n-- {
		r.Row()
		corners = corners[:0]
		for left := r.Int(input.Int32); left > 0 && r.Ok(); left-- {
			corners = append(corners, r.Int(input.Int32))
		}
		r.Rest()
		if len(corners) == 2 {
			b.element(corners...)
		} else if len(corners) != 1 {
			b.polygon(corners)
		}
	}
	r.End()
}
