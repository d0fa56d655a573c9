package widgets

import (
	"crypto/rand"
	"encoding/json"
	"maps"
	"slices"

	"piclab/stdlib/display/control"
)

// The names that the protocol fixes.
const (
	// Target is that of every widget's comm.
	Target = "jupyter.widget"
	// controlTarget is that of the comm through which a front end asks for the state of all widgets.
	controlTarget = "jupyter.widget.control"
	// ProtocolVersion goes in the metadata of comm_open.
	ProtocolVersion = "2.1.0"
	viewMIME        = "application/vnd.jupyter.widget-view+json"
)

// Message is the content of a comm_open, comm_msg or comm_close for the front end.
type Message struct {
	ID     string `json:"comm_id"`
	Target string `json:"target_name,omitzero"`
	Data   data   `json:"data"`
}

type data struct {
	Method      string                `json:"method,omitzero"`
	State       *state                `json:"state,omitzero"`
	States      map[string]namedState `json:"states,omitzero"`
	BufferPaths []string              `json:"buffer_paths,omitzero"` // always empty, but some front ends need it
}

type namedState struct {
	Name    string `json:"model_name"`
	Module  string `json:"model_module"`
	Version string `json:"model_module_version"`
	State   state  `json:"state"`
}

// Incoming is the content of a comm_open, comm_msg or comm_close from the front end.
type Incoming struct {
	ID     string          `json:"comm_id"`
	Target string          `json:"target_name"`
	Data   json.RawMessage `json:"data"`
}

type incomingData struct {
	Method  string `json:"method"`
	State   change `json:"state"`
	Content struct {
		Event string `json:"event"`
	} `json:"content"`
}

// model is a widget that has an open comm.
type model struct {
	id      string
	state   state
	control *control.Control // nil unless it is one
}

// open and the other unexported methods here need b.mu.
func (b *Board) open(s state) *model {
	m := &model{id: rand.Text(), state: s}
	b.models[m.id] = m
	b.send("comm_open", Message{m.id, Target, data{State: &s, BufferPaths: []string{}}})
	return m
}

func (b *Board) close(id string) {
	if b.models[id] != nil {
		delete(b.models, id)
		b.send("comm_close", Message{ID: id})
	}
}

func (b *Board) update(m *model, method string, s state) {
	b.send("comm_msg", Message{ID: m.id, Data: data{Method: method, State: &s, BufferPaths: []string{}}})
}

// Comms returns the ids of the widgets' comms.
func (b *Board) Comms() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Collect(maps.Keys(b.models))
}

// Opened takes a comm_open. The protocol's answer to an unknown target is to close it.
func (b *Board) Opened(in Incoming) {
	if in.Target != controlTarget {
		b.send("comm_close", Message{ID: in.ID})
	}
}

// Closed takes a comm_close. A panel that has lost its box or its Output is over.
func (b *Board) Closed(in Incoming) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if m := b.models[in.ID]; m != nil {
		delete(b.models, in.ID)
		delete(b.controls, m.control)
		b.retire(func(p *panel) bool { return p.box == m || p.output == m })
	}
}

// Receive takes a comm_msg, and ignores one that makes no sense. It reports whether that was a click, which must have a
// Redraw of its own.
func (b *Board) Receive(in Incoming) (click bool) {
	d, ok := decode[incomingData](in.Data)
	b.mu.Lock()
	defer b.mu.Unlock()
	switch m := b.models[in.ID]; {
	case !ok:
	case m == nil && d.Method == "request_states":
		states := map[string]namedState{}
		for id, m := range b.models {
			states[id] = namedState{m.state.ModelName, m.state.ModelModule, m.state.ModelModuleVersion, m.state}
		}
		b.send("comm_msg", Message{ID: in.ID, Data: data{Method: "update_states", States: states, BufferPaths: []string{}}})
	case m == nil:
	case d.Method == "request_state":
		b.update(m, "update", m.state)
	case m.control == nil:
	case d.Method == "update" && (d.State.Value != nil || d.State.Index != nil):
		b.change(m, d.State)
	case d.Method == "custom" && d.Content.Event == "click" && m.control.Kind == control.Button:
		m.control.Change(func(s *control.State) { s.Number, s.Pressed = s.Number+1, true })
		b.pressed = m.control
		b.markStale(m.control)
		return true
	}
	return false
}

// change takes a control's new value. The echo brings other front ends up to date, and an update corrects the sender.
func (b *Board) change(m *model, ch change) {
	before := m.control.State()
	taken := ch.apply(m.control)
	now := valueState(m.control)
	m.state.Value, m.state.Index = now.Value, now.Index
	b.update(m, "echo_update", now)
	if !taken {
		b.update(m, "update", now)
	}
	if m.control.State() != before {
		b.markStale(m.control)
	}
}
