package widget

import (
	"errors"
	"fmt"
	"os"

	"piclab/stdlib/display"
	"piclab/stdlib/display/control"
	"piclab/stdlib/display/sink"
)

// Control is a slider, a choice, a checkbox, a text box or a button.
type Control interface {
	// Display makes the control appear when it is a cell's value, or is given to display.Show.
	Display() any
	model() *control.Control
}

// Interact shows the controls, and under them what draw prints, displays and returns. It calls draw at once, and again
// whenever one of those controls changes while no cell is running. If draw returns nil, that is not shown, and an error is
// shown as one.
func Interact(draw func() any, controls ...Control) {
	if draw == nil {
		panic(errors.New("widget.Interact: the function is nil"))
	}
	panel := control.Panel{Draw: func() { show(draw()) }}
	for i, c := range controls {
		if c == nil || c.model() == nil {
			panic(fmt.Errorf("widget.Interact: control %d was not made by a function such as widget.Slider", i+1))
		}
		panel.Controls = append(panel.Controls, c.model())
	}
	if host, ok := sink.Current().(control.Host); ok && host.HasWidgets() {
		display.Show(panel)
		return
	}
	if len(controls) > 0 {
		display.Show(panel.String())
	}
	panel.Draw()
}

func show(value any) {
	switch v := value.(type) {
	case nil:
	case error:
		fmt.Fprintln(os.Stderr, "error:", v)
	default:
		display.Show(v)
	}
}

// input is what every control has.
type input struct{ c *control.Control }

func (in input) model() *control.Control { return in.c }

// Display makes the control appear when it is a cell's value, or is given to display.Show.
func (in input) Display() any { return control.Panel{Controls: []*control.Control{in.c}} }

// String gives the label and the value.
func (in input) String() string { return in.c.String() }
