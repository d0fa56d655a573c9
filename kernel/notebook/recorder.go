package notebook

import (
	"sync"

	"piclab/kernel/cell"
	"piclab/kernel/output"
)

// Recorder applies events to the outputs of cells, as a Jupyter front end does. It is safe for
// concurrent use, and the cells may be read once it is closed. The zero value is ready to use.
type Recorder struct {
	mu       sync.Mutex
	shown    map[string]*Cell // where each display id is
	clearing map[*Cell]bool   // cells to be cleared when their next output comes
	closed   bool
}

// Add applies an event of c. Progress bars are left out.
func (r *Recorder) Add(c *Cell, e output.Event) { r.add(c, Output{Event: e}) }

// Fail records how c failed.
func (r *Recorder) Fail(c *Cell, err *cell.Error) {
	r.add(c, Output{Event: output.Event{Kind: output.Display}, Err: err})
}

// Close makes the recorder ignore what goroutines of the cells go on to show.
func (r *Recorder) Close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
}

func (r *Recorder) add(c *Cell, o Output) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || o.Progress {
		return
	}
	if r.shown == nil {
		r.shown, r.clearing = map[string]*Cell{}, map[*Cell]bool{}
	}
	switch o.Kind {
	case output.Update:
		r.update(o.Event)
	case output.Clear:
		if r.clearing[c] = o.Wait; !o.Wait {
			c.Outputs = nil
		}
	default:
		if r.clearing[c] {
			r.clearing[c], c.Outputs = false, nil
		}
		if o.ID != "" {
			r.shown[o.ID] = c
		}
		o.Count = c.Count
		if last := len(c.Outputs) - 1; o.Kind == output.Stream && last >= 0 && c.Outputs[last].Stream == o.Stream {
			c.Outputs[last].Text += o.Text
		} else {
			c.Outputs = append(c.Outputs, o)
		}
	}
}

func (r *Recorder) update(e output.Event) {
	c := r.shown[e.ID]
	if c == nil {
		return
	}
	for i := range c.Outputs {
		if c.Outputs[i].ID == e.ID {
			c.Outputs[i].Bundle = e.Bundle
		}
	}
}
