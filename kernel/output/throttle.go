package output

import (
	"fmt"
	"slices"
	"sync"
	"time"
	"unicode/utf8"

	"piclab/kernel/internal/content"
)

// What one cell may show. Clearing the output starts the count again.
const (
	maxText         = 1 << 20
	maxDisplays     = 1000
	maxDisplayBytes = 256 << 20
	// switchCost is charged against maxText for each change of stream, which costs a message.
	switchCost = 1 << 10
)

const (
	batchInterval = 50 * time.Millisecond
	pulseInterval = 5 * time.Second
	pulseText     = 1 << 10 // shown each pulseInterval by a cell that is past maxText
)

// Throttle passes on one cell's events in a few batches a second, and bounds their total. Past the
// bound on text it shows the latest lines every few seconds and at the end, and says how much it
// left out. It is safe for concurrent use, before and after the cell ends.
type Throttle struct {
	send func(Event)

	mu      sync.Mutex
	batch   []Event
	text    []byte // of the Stream event that ends batch
	partial map[content.Stream]string
	timer   *time.Timer

	textBytes, displays, displayBytes int
	hidden                            int // displays left out and not yet reported
	tail                              tail
	pulsed                            time.Time
}

// NewThrottle returns a throttle that calls send for one event at a time.
func NewThrottle(send func(Event)) *Throttle { return &Throttle{send: send} }

// Add takes the cell's next event.
func (t *Throttle) Add(e Event) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch e.Kind {
	case Stream:
		t.addText(e.Stream, t.wholeRunes(e.Stream, e.Text))
	case Display:
		t.addDisplay(e)
	case Update:
		t.addUpdate(e)
	case Result:
		t.release(tailText)
		t.push(e)
	case Clear:
		t.addClear(e)
	}
	t.schedule()
}

// Flush passes on everything that is being held.
func (t *Throttle) Flush() {
	t.mu.Lock()
	defer t.mu.Unlock()
	for stream, rest := range t.partial {
		t.addText(stream, rest)
	}
	clear(t.partial)
	t.release(tailText)
	t.sendBatch()
}

// wholeRunes holds back an unfinished character until its other bytes come.
func (t *Throttle) wholeRunes(stream content.Stream, text string) string {
	text = t.partial[stream] + text
	delete(t.partial, stream)
	for i := len(text) - 1; i >= max(0, len(text)-utf8.UTFMax); i-- {
		if !utf8.RuneStart(text[i]) {
			continue
		}
		if utf8.FullRuneInString(text[i:]) {
			break
		}
		if t.partial == nil {
			t.partial = map[content.Stream]string{}
		}
		t.partial[stream] = text[i:]
		return text[:i]
	}
	return text
}

func (t *Throttle) addText(stream content.Stream, text string) {
	if room := maxText - t.textBytes; room > 0 && text != "" {
		head := text
		if len(text) > room {
			head = text[:breakBefore(text, room)]
			t.textBytes = maxText
		}
		if len(t.batch) > 0 && !t.continues(stream) {
			t.textBytes += switchCost
		}
		t.textBytes += len(head)
		t.pushText(stream, head)
		text, t.pulsed = text[len(head):], time.Now()
	}
	t.tail.add(stream, text)
}

func (t *Throttle) addDisplay(e Event) {
	if !e.Progress && (t.displays >= maxDisplays || t.displayBytes >= maxDisplayBytes) {
		t.hidden++
		return
	}
	t.displays++
	t.displayBytes += e.size()
	t.release(pulseText)
	t.push(e)
}

// addUpdate replaces an update of the same display that has not been sent yet.
func (t *Throttle) addUpdate(e Event) {
	if i := slices.IndexFunc(t.batch, func(old Event) bool { return old.Kind == Update && old.ID == e.ID }); i >= 0 {
		t.batch[i] = e
		return
	}
	t.push(e)
}

// addClear drops a frame of an animation that was drawn and cleared within one batch.
func (t *Throttle) addClear(e Event) {
	t.endText()
	if i := slices.IndexFunc(t.batch, func(old Event) bool { return old.Kind == Clear }); i >= 0 {
		e.Wait = e.Wait && t.batch[i].Wait
		kept := slices.DeleteFunc(t.batch[i:], func(old Event) bool { return old.Kind != Update })
		t.batch = t.batch[:i+len(kept)]
	}
	t.push(e)
	t.textBytes, t.displays, t.displayBytes, t.hidden, t.tail = 0, 0, 0, 0, tail{}
}

// release moves the last limit bytes of held text to the batch, after notes of what is left out.
func (t *Throttle) release(limit int) {
	if t.hidden > 0 {
		t.pushText(content.Stderr, fmt.Sprintf("[%d displays left out: a cell shows at most %d, or %d MiB]\n",
			t.hidden, maxDisplays, maxDisplayBytes>>20))
	}
	t.tail.trim(limit)
	if t.tail.lostBytes > 0 {
		t.pushText(content.Stderr, fmt.Sprintf("[%d lines (%d bytes) left out: a cell shows its first %d MiB of text and its latest lines; write the rest to a file]\n",
			t.tail.lostLines, t.tail.lostBytes, maxText>>20))
	}
	for _, c := range t.tail.chunks {
		t.pushText(c.stream, string(c.text))
	}
	t.hidden, t.tail, t.pulsed = 0, tail{}, time.Now()
}

func (t *Throttle) continues(stream content.Stream) bool {
	return len(t.text) > 0 && t.batch[len(t.batch)-1].Stream == stream
}

func (t *Throttle) pushText(stream content.Stream, text string) {
	if text != "" && !t.continues(stream) {
		t.push(Print(stream, ""))
	}
	t.text = append(t.text, text...)
}

func (t *Throttle) push(e Event) {
	t.endText()
	t.batch = append(t.batch, e)
}

func (t *Throttle) endText() {
	if len(t.text) > 0 {
		t.batch[len(t.batch)-1].Text, t.text = string(t.text), nil
	}
}

func (t *Throttle) sendBatch() {
	t.endText()
	for _, e := range t.batch {
		t.send(e)
	}
	t.batch = nil
}

func (t *Throttle) schedule() {
	if t.timer == nil && (len(t.batch) > 0 || t.tail.size > 0 || t.hidden > 0) {
		t.timer = time.AfterFunc(batchInterval, t.tick)
	}
}

func (t *Throttle) tick() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if time.Since(t.pulsed) >= pulseInterval {
		t.release(pulseText)
	}
	t.sendBatch()
	t.timer = nil
	t.schedule()
}
