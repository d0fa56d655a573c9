package widget

import (
	"fmt"
	"math"
	"slices"

	"piclab/stdlib/display/control"
)

func newInput(c *control.Control, first control.State) input {
	return input{c.Change(func(s *control.State) { *s = first })}
}

// Float is a slider over real numbers.
type Float struct{ input }

// Slider returns a slider from least to most, which starts at first. Its step is the power of ten that gives it from 100
// to 1,000 steps.
func Slider(label string, least, most, first float64) Float {
	checkRange("Slider", label, least, most, first)
	step := math.Pow10(int(math.Floor(math.Log10(most-least)+1e-9)) - 2)
	c := &control.Control{Kind: control.Slider, Label: label, Least: least, Most: most}
	return Float{newInput(c, control.State{Number: first, Step: step})}
}

// Step sets how far apart the slider's values are, counted from its least, and returns the slider. Call it before the slider is shown.
func (f Float) Step(step float64) Float {
	setStep(f.c, step)
	return f
}

// Value returns where the slider stands.
func (f Float) Value() float64 { return f.c.Read().Number }

// Int is a slider over whole numbers.
type Int struct{ input }

// IntSlider returns a slider over the whole numbers from least to most, which starts at first.
func IntSlider(label string, least, most, first int) Int {
	checkRange("IntSlider", label, float64(least), float64(most), float64(first))
	if max(-float64(least), float64(most)) >= 1<<53 {
		panic(fmt.Errorf("widget.IntSlider %q: a browser counts exactly only below 2⁵³", label))
	}
	c := &control.Control{Kind: control.IntSlider, Label: label, Least: float64(least), Most: float64(most)}
	return Int{newInput(c, control.State{Number: float64(first), Step: 1})}
}

// Step sets how far apart the slider's values are, counted from its least, and returns the slider. Call it before the slider is shown.
func (i Int) Step(step int) Int {
	setStep(i.c, float64(step))
	return i
}

// Value returns where the slider stands.
func (i Int) Value() int { return int(i.c.Read().Number) }

func checkRange(function, label string, least, most, first float64) {
	if !(least < most) || math.IsInf(most-least, 0) {
		panic(fmt.Errorf("widget.%s %q: the range from %v to %v must be finite, and rise", function, label, least, most))
	}
	if !(least <= first && first <= most) {
		panic(fmt.Errorf("widget.%s %q: the first value, %v, is not from %v to %v; the order is least, most, first",
			function, label, first, least, most))
	}
}

func setStep(c *control.Control, step float64) {
	if !(step > 0 && step <= c.Most-c.Least) {
		panic(fmt.Errorf("widget: the step of %q is %v, and must be above 0 and at most %v", c.Label, step, c.Most-c.Least))
	}
	c.Change(func(s *control.State) { s.Step = step })
}

// Menu is a choice among names.
type Menu struct{ input }

// Choice returns a drop-down list, which starts at its first option.
func Choice(label string, options ...string) Menu {
	if len(options) == 0 {
		panic(fmt.Errorf("widget.Choice %q: there are no options", label))
	}
	for i, option := range options {
		if slices.Index(options, option) < i { // A front end tells them apart by their text.
			panic(fmt.Errorf("widget.Choice %q: the option %q is given twice", label, option))
		}
	}
	return Menu{newInput(&control.Control{Kind: control.Choice, Label: label, Options: slices.Clone(options)}, control.State{})}
}

// Value returns the chosen option.
func (m Menu) Value() string { return m.c.Options[m.Index()] }

// Index returns the place of the chosen option, from 0.
func (m Menu) Index() int { return int(m.c.Read().Number) }

// Bool is a checkbox.
type Bool struct{ input }

// Checkbox returns a checkbox, which starts ticked if first is true.
func Checkbox(label string, first bool) Bool {
	var state control.State
	if first {
		state.Number = 1
	}
	return Bool{newInput(&control.Control{Kind: control.Checkbox, Label: label}, state)}
}

// Value reports whether the box is ticked.
func (b Bool) Value() bool { return b.c.Read().Number != 0 }

// Line is a box for one line of text.
type Line struct{ input }

// Text returns a text box, which starts with first in it.
func Text(label, first string) Line {
	return Line{newInput(&control.Control{Kind: control.Text, Label: label}, control.State{Text: first})}
}

// Value returns what is in the box.
func (l Line) Value() string { return l.c.Read().Text }

// Trigger is a button.
type Trigger struct{ input }

// Button returns a button. Each click redraws the outputs of the calls of Interact that list it.
func Button(label string) Trigger {
	return Trigger{newInput(&control.Control{Kind: control.Button, Label: label}, control.State{})}
}

// Value returns how often the button has been clicked.
func (t Trigger) Value() int { return int(t.c.Read().Number) }

// Pressed reports whether a click of this button is the cause of the present redraw.
func (t Trigger) Pressed() bool { return t.c.Read().Pressed }
