// Package control has the state of widgets, which package widget makes and a kernel changes. Cells do not see it.
package control

import (
	"fmt"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
)

// Kind says how a Control is drawn.
type Kind int

// The kinds of Control.
const (
	Slider Kind = iota
	IntSlider
	Choice
	Checkbox
	Text
	Button
)

// State is the part of a Control that can change.
type State struct {
	// Number is a slider's value, a choice's index, 1 for a ticked checkbox, or a button's clicks.
	Number float64
	Text   string
	// Pressed is set on a button while its click is being answered.
	Pressed bool
	// Step is how far apart a slider's values are.
	Step float64
}

// Control is one input. Its methods are safe for concurrent use, and its fields do not change.
type Control struct {
	Kind        Kind
	Label       string
	Least, Most float64
	Options     []string

	mu    sync.Mutex
	state State
}

// State returns the state.
func (c *Control) State() State {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.state
}

// Change alters the state, and returns c.
func (c *Control) Change(alter func(*State)) *Control {
	c.mu.Lock()
	defer c.mu.Unlock()
	alter(&c.state)
	return c
}

// Read is State for the user's code. Reads notes it.
func (c *Control) Read() State {
	if seen := reading.Load(); seen != nil {
		seen.Store(c, true)
	}
	return c.State()
}

var reading atomic.Pointer[sync.Map]

// Reads calls f, and returns the controls that were read meanwhile.
func Reads(f func()) map[*Control]bool {
	var seen sync.Map
	outer := reading.Swap(&seen)
	defer reading.CompareAndSwap(&seen, outer)
	f()
	read := map[*Control]bool{}
	for c := range seen.Range {
		read[c.(*Control)] = true
	}
	return read
}

// String gives the label and the value, for places that cannot draw the control.
func (c *Control) String() string {
	s := c.State()
	switch c.Kind {
	case IntSlider:
		return fmt.Sprintf("%s: %.0f", c.Label, s.Number)
	case Choice:
		return c.Label + ": " + c.Options[int(s.Number)]
	case Checkbox:
		return fmt.Sprintf("%s: %t", c.Label, s.Number != 0)
	case Text:
		return c.Label + ": " + strconv.Quote(s.Text)
	case Button:
		return "[" + c.Label + "]"
	}
	return fmt.Sprintf("%s: %v", c.Label, s.Number)
}

// Panel is a column of controls, above what Draw shows for their values.
type Panel struct {
	Controls []*Control
	// Draw shows its output through package display. It is nil for controls that are shown alone.
	Draw func()
}

// String lists the controls.
func (p Panel) String() string {
	var texts []string
	for _, c := range p.Controls {
		texts = append(texts, c.String())
	}
	return strings.Join(texts, "; ")
}

// Host is a sink that may be able to show a Panel as widgets.
type Host interface{ HasWidgets() bool }
