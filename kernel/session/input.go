package session

import (
	"context"
	"os"
	"sync"
	"time"
)

// probeInterval is how often a running cell is checked for a wait on os.Stdin.
const probeInterval = 15 * time.Millisecond

// input stands a pipe in for os.Stdin, and asks the user for a line when a cell waits on it. The
// pipe outlives a cell, so that a bufio.Reader made in one cell works in the next. The methods do
// nothing on a nil input.
type input struct {
	original *os.File
	r, w     *os.File
	spent    bool // the pipe has been closed, to give a cell the end of the file

	stop     context.CancelFunc
	watching sync.WaitGroup
	probed   chan struct{} // closed when the latest probe has passed
}

func newInput() (*input, error) {
	in := &input{original: os.Stdin}
	return in, in.open()
}

func (in *input) open() error {
	r, w, err := os.Pipe()
	if err == nil {
		in.r, in.w, in.spent, os.Stdin = r, w, false, r
	}
	return err
}

// begin serves a new cell's reads with ask.
func (in *input) begin(ask func(context.Context) (string, error), printed *capture) error {
	if in == nil {
		return nil
	}
	// Stat fails if a cell has closed os.Stdin.
	if _, err := in.r.Stat(); err != nil || in.spent {
		_ = in.w.Close()
		if err := in.open(); err != nil {
			return err
		}
	}
	var ctx context.Context
	ctx, in.stop = context.WithCancel(context.Background())
	in.probed = nil
	in.watching.Go(func() {
		for in.awaitReader(ctx) {
			printed.sync() // the cell's prompt comes first
			if !in.feed(ctx, ask) {
				return
			}
		}
	})
	return nil
}

// awaitReader reports true when something waits on the pipe, and false when ctx ends.
//
// A file cannot tell us that it is being read. But a goroutine holds the file's read lock for as
// long as it waits, so a probe that cannot get the lock has found one.
func (in *input) awaitReader(ctx context.Context) bool {
	for {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(probeInterval):
		}
		if !in.probing() {
			in.probe()
		} else if !hasData(in.r) && readerIsWaiting() && in.probing() {
			return true
		}
	}
}

func (in *input) probing() bool {
	select {
	case <-in.probed:
		return false
	default:
		return in.probed != nil
	}
}

func (in *input) probe() {
	in.probed = make(chan struct{})
	go takeReadLock(in.r, in.probed)
}

// feed writes the user's next line to the pipe, and reports whether more may follow.
func (in *input) feed(ctx context.Context, ask func(context.Context) (string, error)) bool {
	if ask != nil {
		if line, err := ask(ctx); err == nil {
			// A line longer than the pipe holds must not keep the cell from ending.
			written := make(chan struct{})
			go func(w *os.File) { _, _ = w.WriteString(line + "\n"); close(written) }(in.w)
			select {
			case <-written:
			case <-ctx.Done():
			}
			return true
		}
	}
	if ctx.Err() == nil {
		in.spend()
	}
	return false
}

func (in *input) spend() {
	_ = in.w.Close()
	in.spent = true
}

// end leaves nothing for the next cell to trip on: neither the unread rest of a line, which it would
// take for an answer, nor a read left waiting by an interrupt, which would take its answer.
func (in *input) end(interrupted bool) {
	if in == nil {
		return
	}
	in.stop()
	in.watching.Wait()
	if in.spent {
		return
	}
	if interrupted && !in.probing() {
		in.probe()
	}
	if in.probing() {
		cancellable := in.r.SetReadDeadline(time.Now()) == nil
		awaitClosed(in.probed)
		if cancellable {
			_ = in.r.SetReadDeadline(time.Time{})
		}
	}
	if in.probing() {
		in.spend()
		return
	}
	for hasData(in.r) {
		if _, err := in.r.Read(make([]byte, 64<<10)); err != nil {
			return
		}
	}
}

func (in *input) close() {
	if in != nil {
		in.spend()
		os.Stdin = in.original
	}
}
