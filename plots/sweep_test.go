package plots

import (
	"fmt"
	"strings"
	"testing"

	"piclab/sim/table"
)

func TestSweep(t *testing.T) {
	results := table.New("", "scheme", "cells", "loss")
	results.Add(table.Text("PIC"), table.Number(32), table.Number(0.2))
	results.Add(table.Text("PIC"), table.Number(16), table.Number(0.4))
	results.Add(table.Text("APIC"), table.Number(32), table.Cell{})
	results.Add(table.Text("APIC"), table.Number(16), table.Number(0.1))
	for want, f := range map[string]*Figure{
		"no value for 1 of 4 points; PIC [16 32] [0.4 0.2]; APIC [16] [0.1]":           Sweep(results, "cells", "loss", "scheme"),
		"no value for 1 of 4 points; cells = 32 [0] [0.2]; cells = 16 [0 1] [0.4 0.1]": Sweep(results, "scheme", "loss", "cells"),
	} {
		got := f.plot.Title.Text
		for _, s := range f.series {
			got += fmt.Sprint("; ", s.name, " ", s.x, s.y)
		}
		if got != want || f.Err() != nil {
			t.Errorf("got %q, %v; want %q", got, f.Err(), want)
		}
	}
	for want, f := range map[string]*Figure{
		"the same cells": Sweep(results, "cells", "loss"),
		`no column "n"`:  Sweep(results, "n", "loss", "scheme"),
		`no column "by"`: Sweep(results, "cells", "loss", "by"),
		"not a number":   Sweep(results, "cells", "scheme"),
		"no row":         Sweep(table.New("", "x", "y"), "x", "y"),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
