package session

import (
	"crypto/rand"
	"fmt"
	"html"
	"slices"
	"strings"
	"sync"
	"time"

	"piclab/kernel/output"
	"piclab/kernel/render"
	"piclab/sim/progress"
)

const (
	barDelay    = 300 * time.Millisecond // a task that ends sooner gets no bar
	barInterval = 150 * time.Millisecond
	maxBars     = 6
	barWidth    = 24
)

// bars shows a cell's unfinished tasks in one display, which is empty while there are none.
type bars struct {
	emit func(output.Event)

	mu    sync.Mutex // held only briefly, since workers report under it
	tasks []task     // oldest first
	timer *time.Timer

	drawing sync.Mutex
	id      string // of the display, once there is one
	drawn   string
}

type task struct {
	progress.Update
	started time.Time
}

func (b *bars) report(u progress.Update) {
	// On a terminal, the bar must be gone before the cell prints again.
	if vanished := b.record(u); vanished {
		b.settle()
	}
}

// record notes an update, and reports whether it ends a task that may have a bar.
func (b *bars) record(u progress.Update) (vanished bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	i := slices.IndexFunc(b.tasks, func(t task) bool { return t.Task == u.Task })
	switch {
	case i >= 0 && u.Finished:
		vanished = time.Since(b.tasks[i].started) >= barDelay
		b.tasks = slices.Delete(b.tasks, i, i+1)
	case i >= 0:
		b.tasks[i].Update = u
	case !u.Finished:
		b.tasks = append(b.tasks, task{u, time.Now()})
	}
	b.schedule()
	return vanished
}

func (b *bars) schedule() {
	if b.timer != nil {
		return
	}
	b.timer = time.AfterFunc(barInterval, func() {
		b.mu.Lock()
		b.timer = nil
		if slices.ContainsFunc(b.tasks, func(t task) bool { return time.Since(t.started) < barDelay }) {
			b.schedule()
		}
		b.mu.Unlock()
		b.settle()
	})
}

// settle brings the display up to date.
func (b *bars) settle() {
	b.drawing.Lock()
	defer b.drawing.Unlock()
	b.mu.Lock()
	var text, markup strings.Builder
	for _, t := range b.tasks[:min(len(b.tasks), maxBars)] {
		if elapsed := time.Since(t.started); elapsed >= barDelay {
			t.draw(&text, &markup, elapsed)
		}
	}
	b.mu.Unlock()
	if text.String() == b.drawn {
		return
	}
	kind := output.Update
	if b.id == "" {
		kind, b.id = output.Display, rand.Text()
	}
	b.drawn = text.String()
	b.emit(output.Event{Kind: kind, ID: b.id, Progress: true, Bundle: render.Bundle{
		Data:     map[string]string{render.Plain: strings.TrimSuffix(b.drawn, "\n"), render.HTML: markup.String()},
		Metadata: map[string]render.Size{},
	}})
}

func (t task) draw(text, markup *strings.Builder, elapsed time.Duration) {
	fraction := min(max(t.Fraction, 0), 1)
	caption := fmt.Sprintf("%3d%% %s, %s", int(100*fraction), glimpse(t.Label), elapsed.Round(time.Second))
	if fraction >= 0.01 {
		left := time.Duration(float64(elapsed) * (1 - fraction) / fraction)
		caption += fmt.Sprintf(", about %s left", left.Round(time.Second))
	}
	filled := int(barWidth * fraction)
	fmt.Fprintf(text, "[%s%s] %s\n", strings.Repeat("#", filled), strings.Repeat(".", barWidth-filled), caption)
	fmt.Fprintf(markup, `<div class="tex2jax_ignore mathjax_ignore"><progress value="%.3f" max="1" style="width:16em;vertical-align:middle"></progress> %s</div>`,
		fraction, html.EscapeString(caption))
}
