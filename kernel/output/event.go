package output

import (
	"piclab/kernel/internal/content"
)

// Kind says what an Event does.
type Kind int

// The kinds of Event.
const (
	Stream  Kind = iota // appends Text to a stream
	Display             // shows Bundle, under ID if that is not empty
	Update              // replaces what was shown under ID with Bundle
	Result              // shows Bundle as the value of the cell
	Clear               // removes the cell's output: at once, or with Wait when more arrives
)

// Event is one change to a cell's output.
type Event struct {
	Kind   Kind
	Stream content.Stream
	// Text may end in the middle of a character, except when it comes from a Throttle.
	Text   string
	Bundle content.Bundle
	ID     string
	Wait   bool
	// Progress marks a Display or Update of progress bars, which are not worth saving.
	Progress bool
}

// Print returns the event that appends text to a stream.
func Print(stream content.Stream, text string) Event {
	return Event{Kind: Stream, Stream: stream, Text: text}
}

func (e Event) size() int {
	n := len(e.Text)
	for _, data := range e.Bundle.Data {
		n += len(data)
	}
	return n
}
