package widget_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"piclab/stdlib/widget"
)

func ExampleInteract() {
	share, cells := widget.Slider("FLIP share", 0, 1, 0.9), widget.IntSlider("cells", 8, 64, 16).Step(8)
	scheme, grid := widget.Choice("scheme", "APIC", "PIC"), widget.Checkbox("grid", true)
	title, again := widget.Text("title", "run"), widget.Button("Again")
	widget.Interact(func() any {
		return fmt.Sprintln(share.Value(), cells.Value(), scheme.Value(), grid.Value(), title.Value(), again.Value())
	}, share, cells, scheme, grid, title, again)
	// Output:
	// FLIP share: 0.9; cells: 16; scheme: APIC; grid: true; title: "run"; [Again]
	// 0.9 16 APIC true run 0
}

func TestSenselessArgumentsAreNamed(t *testing.T) {
	for want, misuse := range map[string]func(){
		"from 1 to 1 must":                func() { widget.Slider("x", 1, 1, 1) },
		"from 0 to +Inf must":             func() { widget.Slider("x", 0, math.Inf(1), 1) },
		"the first value, NaN":            func() { widget.Slider("x", 0, 1, math.NaN()) },
		"the order is least, most, first": func() { widget.IntSlider("x", 5, 10, 1) },
		"counts exactly":                  func() { widget.IntSlider("x", 0, math.MaxInt64, 1) },
		"the step of":                     func() { widget.Slider("x", 0, 1, 0).Step(0) },
		"no options":                      func() { widget.Choice("x") },
		"given twice":                     func() { widget.Choice("x", "a", "a") },
		"the function is nil":             func() { widget.Interact(nil) },
		"control 1 was not made":          func() { widget.Interact(func() any { return 0 }, widget.Float{}) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %q, want %q", got, want)
				}
			}()
			misuse()
		}()
	}
}
