package display

import (
	"crypto/rand"
	"sync"

	"piclab/stdlib/display/plain"
	"piclab/stdlib/display/sink"
)

// Live is a place in the output whose content is replaced by each call of its methods, from the
// same cell or a later one. It appears where it is first used. The zero value is ready to use.
type Live struct {
	mu sync.Mutex
	id string // empty until something has been shown
}

// NewLive returns a display that can be updated in place.
func NewLive() *Live { return new(Live) }

// Show replaces the content with a value.
func (l *Live) Show(value any) {
	l.mu.Lock()
	id, first := l.id, l.id == ""
	if !first {
		l.mu.Unlock()
		report(sink.Current().Update(id, value))
		return
	}
	defer l.mu.Unlock() // no update may overtake the display that it replaces
	id = rand.Text()
	err := sink.Current().Show(id, value)
	if err == nil {
		l.id = id
	}
	report(err)
}

// Markdown replaces the content with formatted text.
func (l *Live) Markdown(source string) { l.Show(sink.Markdown(source)) }

// LaTeX replaces the content with a formula.
func (l *Live) LaTeX(source string) { l.Show(sink.LaTeX(source)) }

// HTML replaces the content with markup.
func (l *Live) HTML(source string) { l.Show(sink.HTML(source)) }

// Table replaces the content with a table.
func (l *Live) Table(headers []string, rows [][]any) {
	l.Show(plain.Rows{Headers: headers, Values: rows})
}
