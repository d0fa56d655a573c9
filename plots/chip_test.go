package plots

import (
	"bytes"
	"strings"
	"testing"

	"piclab/sim/stokes"
)

func TestChips(t *testing.T) {
	chip := stokes.Wide()
	s, err := stokes.Solve(t.Context(), stokes.Setup{Chip: chip, Cells: 2})
	if err != nil {
		t.Fatal(err)
	}
	for label, f := range map[string]*Figure{"outlets": Chip(chip), ">" + chip.Ports[0].Name + "<": Chip(chip), "speed": Scene(s), "pressure": Field(s, "pressure")} {
		var svg bytes.Buffer
		if err := f.Encode(&svg, "svg"); err != nil || !strings.Contains(svg.String(), label) {
			t.Errorf("the figure lacks the label %q, or has the error %v", label, err)
		}
	}
	chip.Ports = chip.Ports[1:]
	if err := Chip(chip).Err(); err == nil || !strings.Contains(err.Error(), "is not connected at (0, 0.05)") {
		t.Errorf("for a chip that lacks a port the error is %v", err)
	}
	if Scene(nil).Err() == nil {
		t.Error("a nil solution was drawn")
	}
}
