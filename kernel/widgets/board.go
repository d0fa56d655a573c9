package widgets

import (
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"sync"

	"piclab/kernel/cell"
	"piclab/kernel/output"
	"piclab/kernel/render"
	"piclab/kernel/session"
	"piclab/stdlib/display/control"
)

// Board has the panels that a kernel is showing. It is safe for concurrent use.
type Board struct {
	session *session.Session
	send    func(kind string, m Message)

	mu       sync.Mutex // never held while the user's code runs
	models   map[string]*model
	controls map[*control.Control]*model
	panels   []*panel
	pressed  *control.Control // the button whose click awaits a redraw
}

// NewBoard returns a board that draws in a session, and publishes through send.
func NewBoard(s *session.Session, send func(kind string, m Message)) *Board {
	return &Board{session: s, send: send, models: map[string]*model{}, controls: map[*control.Control]*model{}}
}

type panel struct {
	control.Panel
	// owner is the cell that showed the panel, or for one within another, the frame.
	owner string
	// cell takes the events that do not belong in the panel.
	cell        func(output.Event)
	box, output *model
	frame       *frame          // the latest
	displayIDs  map[string]bool // those that any of its frames has shown
	firstRead   map[*control.Control]bool
	stale       bool
}

// Host returns a session.Request's Panel, for a cell that owner identifies and whose output goes to out.
func (b *Board) Host(owner string, out func(output.Event)) func(context.Context, control.Panel) render.Bundle {
	return func(ctx context.Context, shown control.Panel) render.Bundle {
		p := &panel{Panel: shown, owner: owner, cell: out, displayIDs: map[string]bool{}}
		if p.Draw != nil {
			b.draw(ctx, p, b.session.Draw)
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		b.add(p)
		bundle := p.frame.still(p.String())
		bundle.Data[viewMIME] = fmt.Sprintf(`{"version_major":2,"version_minor":0,"model_id":%q}`, p.box.id)
		return bundle
	}
}

// add opens a panel's models. A control that is in several panels has one model.
func (b *Board) add(p *panel) {
	box := newState(controlsModule, "VBox", controlsModule, "VBox")
	for _, c := range p.Controls {
		if b.controls[c] == nil {
			s := controlState(c)
			s.Layout, s.Style = reference(b.open(layoutState(c)).id), reference(b.open(styleState(c)).id)
			b.controls[c] = b.open(s)
			b.controls[c].control = c
		}
		box.Children = append(box.Children, reference(b.controls[c].id))
	}
	if p.frame != nil {
		s := newState(outputModule, "Output", outputModule, "Output")
		s.Outputs = p.frame.outputs()
		p.output = b.open(s)
		box.Children = append(box.Children, reference(p.output.id))
	}
	p.box = b.open(box)
	b.panels = append(b.panels, p)
}

// Retire closes the panels of cells that have been run again or deleted. Otherwise a control that they share with newer
// panels would go on redrawing them, unseen.
func (b *Board) Retire(owners ...string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.retire(func(p *panel) bool { return slices.Contains(owners, p.owner) })
}

// RetireAll closes every panel.
func (b *Board) RetireAll() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.retire(func(*panel) bool { return true })
}

func (b *Board) retire(over func(*panel) bool) {
	for i := slices.IndexFunc(b.panels, over); i >= 0; i = slices.IndexFunc(b.panels, over) {
		p := b.panels[i]
		b.panels = slices.Delete(b.panels, i, i+1)
		b.close(p.box.id)
		if p.output != nil {
			b.close(p.output.id)
			b.retireWithin(p.frame)
		}
		p.output, p.stale = nil, false
		for _, c := range p.Controls {
			if m := b.controls[c]; m != nil && !slices.ContainsFunc(b.panels, func(p *panel) bool { return p.has(c) }) {
				delete(b.controls, c)
				b.close(m.id)
				b.close(string(m.state.Layout))
				b.close(string(m.state.Style))
			}
		}
	}
}

func (b *Board) retireWithin(f *frame) {
	b.retire(func(p *panel) bool { return f != nil && p.owner == f.id })
}

func (p *panel) has(c *control.Control) bool { return slices.Contains(p.Controls, c) }

func (b *Board) markStale(c *control.Control) {
	for _, p := range b.panels {
		p.stale = p.stale || p.output != nil && p.has(c)
	}
}

// Redraw draws the stale panels for their controls' present values. Once ctx has ended, it shows in each that it was interrupted.
// The session must be idle.
func (b *Board) Redraw(ctx context.Context) {
	for p := b.nextStale(); p != nil; p = b.nextStale() {
		b.draw(ctx, p, b.session.Redraw)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.pressed != nil {
		b.pressed.Change(func(s *control.State) { s.Pressed = false })
		b.pressed = nil
	}
}

func (b *Board) nextStale() *panel {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, p := range b.panels {
		if p.stale {
			p.stale = false
			return p
		}
	}
	return nil
}

// draw calls a panel's function through run, and shows what comes of it in place of the last frame.
func (b *Board) draw(ctx context.Context, p *panel, run func(context.Context, func(), session.Request) *cell.Error) {
	f := &frame{board: b, panel: p, id: rand.Text()}
	b.mu.Lock()
	last := p.frame
	p.frame = f
	b.mu.Unlock()

	throttle := output.NewThrottle(f.add)
	failure := &cell.Error{Kind: cell.Interrupted, Message: "interrupted"}
	read := control.Reads(func() {
		if ctx.Err() == nil {
			failure = run(ctx, p.Draw, session.Request{Output: throttle.Add, Panel: b.Host(f.id, throttle.Add)})
		}
	})
	if last == nil {
		p.firstRead = read
	} else if warning := p.misread(read); warning != "" {
		throttle.Add(output.Print(cell.Stderr, warning))
	}
	throttle.Flush()

	b.mu.Lock()
	defer b.mu.Unlock()
	f.failure, f.finished, f.progress = failure, true, render.Bundle{}
	f.publish()
	b.retireWithin(last)
}

// misread warns if the function has read a stranger in place of one of the panel's controls. A function sees the newest variable
// of a name, so that happens when a later cell uses the same name for a control of its own.
func (p *panel) misread(read map[*control.Control]bool) string {
	dropped := slices.IndexFunc(p.Controls, func(c *control.Control) bool { return p.firstRead[c] && !read[c] })
	stranger := func(c *control.Control) bool {
		return !p.firstRead[c] && !p.has(c) && c.Kind == p.Controls[dropped].Kind
	}
	if dropped < 0 || !slices.ContainsFunc(slices.Collect(maps.Keys(read)), stranger) {
		return ""
	}
	return fmt.Sprintf("warning: this output does not follow %q, whose variable now holds another control; "+
		"give the two different names, or run this cell again\n", p.Controls[dropped].Label)
}
