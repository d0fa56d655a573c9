package widgets

import (
	"maps"
	"slices"
	"strings"
	"time"

	"piclab/kernel/cell"
	"piclab/kernel/output"
	"piclab/kernel/render"
)

// publishInterval is how often an unfinished frame is sent. One that takes less time is sent once, whole.
const publishInterval = 300 * time.Millisecond

// A frame is the output of one call of a panel's function. The board's mutex guards it.
type frame struct {
	board *Board
	panel *panel
	id    string

	events   []output.Event // of the kinds Stream and Display
	clearing bool           // the next event replaces them
	progress render.Bundle
	failure  *cell.Error
	finished bool
	timer    *time.Timer
}

// shown is an output as nbformat has it.
type shown struct {
	Type string `json:"output_type"`
	*render.Bundle
	Stream    cell.Stream `json:"name,omitzero"`
	Text      string      `json:"text,omitzero"`
	Error     cell.Kind   `json:"ename,omitzero"`
	Message   *string     `json:"evalue,omitzero"`
	Traceback []string    `json:"traceback,omitzero"`
}

// add takes an event of the function, or of a goroutine that it started.
func (f *frame) add(e output.Event) {
	if !f.take(e) {
		f.panel.cell(e)
	}
}

// take reports false for an event that belongs in the cell's own output.
func (f *frame) take(e output.Event) bool {
	f.board.mu.Lock()
	defer f.board.mu.Unlock()
	p := f.panel
	switch {
	case e.Progress && p.box == nil, e.Kind == output.Update && !e.Progress && !p.displayIDs[e.ID]:
		return false
	case p.frame != f:
		return true
	case e.Progress:
		f.progress = e.Bundle
	case e.Kind == output.Clear && e.Wait:
		f.clearing = true
	case e.Kind == output.Clear:
		f.events = []output.Event{}
	default:
		f.record(e)
	}
	if f.timer == nil {
		f.timer = time.AfterFunc(publishInterval, func() {
			f.board.mu.Lock()
			defer f.board.mu.Unlock()
			f.publish()
		})
	}
	return true
}

// record adds text or a display. The update of a display that an earlier frame showed makes it appear in this one.
func (f *frame) record(e output.Event) {
	if f.clearing {
		f.events, f.clearing = nil, false
	}
	same := slices.IndexFunc(f.events, func(old output.Event) bool { return e.ID != "" && old.ID == e.ID })
	switch last := len(f.events) - 1; {
	case same >= 0:
		f.events[same].Bundle = e.Bundle
	case e.Kind == output.Stream && last >= 0 && f.events[last].Stream == e.Stream:
		f.events[last].Text += e.Text
	default:
		f.events = append(f.events, e)
	}
	if e.ID != "" {
		f.panel.displayIDs[e.ID] = true
	}
}

// publish sends the frame, if it is the latest of a panel that is showing. Until it has output of its own, the last frame's stays.
func (f *frame) publish() {
	if f.timer != nil {
		f.timer.Stop()
		f.timer = nil
	}
	m := f.panel.output
	if m == nil || f.panel.frame != f {
		return
	}
	if f.finished || f.events != nil {
		m.state.Outputs = f.outputs()
	}
	outputs := m.state.Outputs
	if bars := f.progress; bars.Text() != "" {
		outputs = append(slices.Clip(outputs), shown{Type: "display_data", Bundle: &bars})
	}
	f.board.update(m, "update", state{Outputs: outputs})
}

func (f *frame) outputs() []shown {
	all := []shown{}
	for _, e := range f.events {
		if e.Kind == output.Stream {
			all = append(all, shown{Type: "stream", Stream: e.Stream, Text: e.Text})
		} else {
			all = append(all, shown{Type: "display_data", Bundle: &e.Bundle})
		}
	}
	if err := f.failure; err != nil {
		all = append(all, shown{Type: "error", Error: err.Kind, Message: &err.Message, Traceback: err.Traceback()})
	}
	return all
}

// still returns what a front end without widgets shows: the frame's last display, and as text, a caption and all of the frame.
// The frame may be nil.
func (f *frame) still(caption string) render.Bundle {
	b := render.Bundle{Data: render.Forms{}, Metadata: map[string]render.Size{}}
	lines := []string{caption}
	if f != nil {
		for _, e := range f.events {
			lines = append(lines, strings.TrimSuffix(e.Text+e.Bundle.Text(), "\n"))
			if e.Kind != output.Stream && f.failure == nil {
				b = render.Bundle{Data: maps.Clone(e.Bundle.Data), Metadata: e.Bundle.Metadata}
			}
		}
		if f.failure != nil {
			lines = append(lines, f.failure.Traceback()...)
		}
	}
	b.Data[render.Plain] = strings.TrimPrefix(strings.Join(lines, "\n"), "\n")
	return b
}
