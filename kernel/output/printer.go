package output

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"

	"golang.org/x/term"

	"piclab/kernel/internal/content"
)

// Printer writes events as plain text, with no bound. It is safe for concurrent use.
type Printer struct {
	stdout, stderr io.Writer
	width          int // of the terminal on stderr, or 0 if there is none

	mu  sync.Mutex
	bar bool // a progress bar is on the current line
}

// NewPrinter returns a printer that draws progress bars only if stderr is a terminal.
func NewPrinter(stdout, stderr io.Writer) *Printer {
	p := &Printer{stdout: stdout, stderr: stderr}
	if f, ok := stderr.(*os.File); ok {
		if width, _, err := term.GetSize(int(f.Fd())); err == nil {
			p.width = max(width, 0)
		}
	}
	return p
}

// Add prints an event. Text that has been printed stays, so an update is printed afresh.
func (p *Printer) Add(e Event) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar {
		_, _ = io.WriteString(p.stderr, "\x1b[K")
		p.bar = false
	}
	text := e.Bundle.Text()
	switch {
	case e.Progress:
		// The cursor goes back to the bar's start, so that whatever is printed next replaces it.
		if line, _, _ := strings.Cut(text, "\n"); p.width > 0 && line != "" {
			_, _ = fmt.Fprintf(p.stderr, "%.*s\r", p.width-1, line)
			p.bar = true
		}
	case e.Kind == Stream && e.Stream == content.Stderr:
		_, _ = io.WriteString(p.stderr, e.Text)
	case e.Kind == Stream:
		_, _ = io.WriteString(p.stdout, e.Text)
	case e.Kind != Clear:
		_, _ = io.WriteString(p.stdout, strings.TrimSuffix(text, "\n")+"\n")
	}
}
