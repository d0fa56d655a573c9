package session

import (
	"bytes"
	"crypto/rand"
	"io"
	"log"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"piclab/kernel/cell"
	"piclab/kernel/output"
	"piclab/stdlib/display/sink"
)

// capture stands pipes in for os.Stdout and os.Stderr. Its methods do nothing on a nil capture.
type capture struct {
	send    atomic.Pointer[func(output.Event)] // the Output of the latest cell
	mu      sync.Mutex                         // held while a mark is on its way
	streams [2]stream
	logged  io.Writer // where the standard logger wrote before
	// descriptor is what descriptor 1 was before it was led into the pipe, or nil if it was left alone.
	descriptor *os.File
}

// stream is one captured file.
type stream struct {
	name     cell.Stream
	variable **os.File
	original *os.File
	pipe     *os.File      // the end that is written to
	marked   chan struct{} // gets a value for each mark read, and is closed at the end of the pipe
}

// mark is written to a pipe to learn when all before it has been read. No text holds its first byte.
var mark = []byte("\xff" + rand.Text())

// firstStdout is a copy of what descriptor 1 was, once FreeDescriptor1 has made one.
var firstStdout *os.File

// FreeDescriptor1 moves os.Stdout to a descriptor of its own, so that a session that captures output can take descriptor 1
// too, for libraries and C code that write there. It must be called before anything keeps os.Stdout. Descriptor 2 is never
// taken, since the runtime reports a crash on it, when nothing is left to read a pipe.
func FreeDescriptor1() {
	if firstStdout == nil {
		firstStdout = copyDescriptor1()
	}
	if firstStdout != nil && os.Stdout == runtimeStdout {
		os.Stdout = firstStdout
	}
}

// runtimeStdout is the File of descriptor 1, which would close that if it were collected.
var runtimeStdout = os.Stdout

func newCapture() (*capture, error) {
	c := &capture{logged: log.Writer(), streams: [2]stream{
		{name: cell.Stdout, variable: &os.Stdout, original: os.Stdout},
		{name: cell.Stderr, variable: &os.Stderr, original: os.Stderr},
	}}
	c.descriptor = firstStdout
	log.SetOutput(logWriter{c})
	return c, c.begin(func(output.Event) {})
}

// begin sends what is printed from now on to a new cell. It replaces a pipe that a cell has closed.
func (c *capture) begin(send func(output.Event)) error {
	if c == nil {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range c.streams {
		s := &c.streams[i]
		if s.pipe != nil && s.drain() {
			continue
		}
		r, w, err := os.Pipe()
		if err != nil {
			return err
		}
		s.pipe, s.marked, *s.variable = w, make(chan struct{}, 1), w
		go c.read(s.name, r, s.marked)
		if s.name == cell.Stdout && c.descriptor != nil {
			leadDescriptor1(w)
		}
	}
	c.send.Store(&send)
	return nil
}

// redirect is begin for part of a cell, or for code between cells. What is printed after restore goes where it did before,
// unless a cell has begun since.
func (c *capture) redirect(send func(output.Event)) (restore func(), err error) {
	if c == nil {
		return func() {}, nil
	}
	before := c.send.Load()
	if err := c.begin(send); err != nil {
		return nil, err
	}
	own := c.send.Load()
	return func() {
		c.sync()
		c.send.CompareAndSwap(own, before)
	}, nil
}

// sync returns once all that was written before the call has been sent.
func (c *capture) sync() {
	if c == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range c.streams {
		c.streams[i].drain()
	}
}

// drain waits for the reader to catch up, and reports whether the pipe is still open.
func (s *stream) drain() bool {
	if _, err := s.pipe.Write(mark); err != nil {
		// A child process may hold the pipe open for ever, so the wait for its end is brief.
		awaitClosed(s.marked)
		return false
	}
	_, open := <-s.marked
	return open
}

func (c *capture) read(name cell.Stream, r *os.File, marked chan<- struct{}) {
	defer close(marked)
	defer r.Close() //nolint:errcheck // nothing was written
	deliver := func(text []byte) {
		if send := c.send.Load(); send != nil && len(text) > 0 {
			(*send)(output.Print(name, string(text)))
		}
	}
	buf := make([]byte, 64<<10)
	for held := 0; ; {
		n, err := r.Read(buf[held:])
		data := buf[:held+n]
		for {
			text, rest, found := bytes.Cut(data, mark)
			if !found {
				break
			}
			deliver(text)
			marked <- struct{}{}
			data = rest
		}
		if err != nil {
			deliver(data)
			return
		}
		end := len(data)
		if i := bytes.LastIndexByte(data, mark[0]); i >= 0 && bytes.HasPrefix(mark, data[i:]) {
			end = i
		}
		deliver(data[:end])
		held = copy(buf, data[end:])
	}
}

func (c *capture) close() {
	if c == nil {
		return
	}
	c.sync()
	log.SetOutput(c.logged)
	if c.descriptor != nil {
		leadDescriptor1(c.descriptor)
	}
	for i := range c.streams {
		s := &c.streams[i]
		*s.variable = s.original
		_ = s.pipe.Close()
	}
}

// logWriter gives the standard logger's lines to the cell that logs them, and in order with standard
// output, as a pipe would not.
type logWriter struct{ c *capture }

func (w logWriter) Write(p []byte) (int, error) {
	out, ok := sink.Current().(outlet)
	if !ok {
		out = outlet{pipes: w.c, send: *w.c.send.Load()}
	}
	out.print(cell.Stderr, string(p))
	return len(p), nil
}

func awaitClosed(c <-chan struct{}) {
	select {
	case <-c:
	case <-time.After(100 * time.Millisecond):
	}
}
