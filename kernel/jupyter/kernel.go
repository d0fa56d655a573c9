package jupyter

import (
	"context"
	"log"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"piclab/kernel/internal/socket"
	"piclab/kernel/session"
	"piclab/kernel/widgets"
)

const (
	// maxWaiting is how many shell requests are read ahead of the one being served.
	maxWaiting = 1024
	// shutdownGrace is how long a shutdown waits for the running cell to stop.
	shutdownGrace = 1500 * time.Millisecond
)

type kernel struct {
	codec   *codec
	log     *log.Logger
	session *session.Session
	board   *widgets.Board

	shell, control, stdin *socket.Router
	iopub                 *socket.Publisher

	life     context.Context
	shutDown context.CancelFunc
	waiting  chan request
	arrived  atomic.Pointer[time.Time] // when a request last joined waiting
	ahead    []request                 // taken from waiting, and to be served first
	serving  atomic.Pointer[[]byte]    // the header of the shell's latest request
	answers  chan message

	interrupted atomic.Pointer[time.Time] // when the latest interrupt came
	mu          sync.Mutex
	cancelCell  context.CancelFunc // of the latest cell or redraw
}

// request is a message, and the way back to its sender.
type request struct {
	message
	via  *socket.Router
	from *socket.Peer

	received time.Time
	aborted  bool // it was waiting when a cell failed
}

// Serve runs a kernel until a client shuts it down, ctx ends, or the Jupyter process that started it
// is gone. While it runs, it owns the process's standard streams and its interrupt signal.
func Serve(ctx context.Context, c Connection) error {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	defer signal.Stop(signals)

	k := &kernel{
		codec:   newCodec(c),
		log:     log.New(&limitedLog{file: os.Stderr}, "piclab: ", 0),
		waiting: make(chan request, maxWaiting),
		answers: make(chan message, 1),
	}
	k.life, k.shutDown = context.WithCancel(ctx)
	defer k.shutDown()
	listeners, err := c.listen()
	if err != nil {
		return err
	}
	ready := make(chan struct{})
	k.iopub = socket.NewPublisher(listeners["iopub"], k.log, k.welcome)
	k.shell = socket.NewRouter(listeners["shell"], k.log, k.receiver(ready, k.enqueue))
	k.control = socket.NewRouter(listeners["control"], k.log, k.receiver(ready, func(r request) { k.handle(r, k.serveControl) }))
	k.stdin = socket.NewRouter(listeners["stdin"], k.log, k.receiver(ready, k.takeAnswer))
	defer closeAll(k.iopub, k.shell, k.control, k.stdin, socket.NewEcho(listeners["hb"], k.log))
	k.publish(nil, "status", status{"starting"})
	close(ready)

	session.FreeDescriptor1()
	k.session, err = session.New(session.Config{CaptureOutput: true, CaptureInput: true, Reset: func() { k.board.RetireAll() }})
	if err != nil {
		return err
	}
	k.board = widgets.NewBoard(k.session, k.publishComm)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		defer k.session.Close()
		k.serveRequests()
	}()
	go watchParent(k.life, k.shutDown)

	for k.life.Err() == nil {
		select {
		case <-signals:
			k.interrupt()
		case <-k.life.Done():
		}
	}
	select {
	case <-stopped:
	case <-time.After(shutdownGrace):
	}
	return nil
}

func closeAll(sockets ...interface{ Close() }) {
	var closing sync.WaitGroup
	for _, s := range sockets {
		closing.Go(s.Close)
	}
	closing.Wait()
}

// receiver returns a socket's handler, which gives take the messages that are sound.
func (k *kernel) receiver(ready <-chan struct{}, take func(request)) func(*socket.Router, *socket.Peer, [][]byte) {
	return func(via *socket.Router, from *socket.Peer, frames [][]byte) {
		<-ready
		m, err := k.codec.decode(frames)
		if err != nil {
			k.log.Printf("dropped a message: %v", err)
			return
		}
		take(request{message: m, via: via, from: from, received: time.Now()})
	}
}

func (k *kernel) enqueue(r request) {
	k.arrived.Store(new(time.Now()))
	select {
	case k.waiting <- r:
	case <-k.life.Done():
	}
}

func (k *kernel) interrupt() {
	k.interrupted.Store(new(time.Now()))
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.cancelCell != nil {
		k.cancelCell()
	}
}

// welcome returns the message that tells a client that its subscription holds. A topic that is not text gets none.
func (k *kernel) welcome(topic []byte) [][]byte {
	if !utf8.Valid(topic) {
		return nil
	}
	frames, _ := k.codec.encode([][]byte{topic}, nil, "iopub_welcome", welcome{string(topic)})
	return frames
}

func (k *kernel) publish(parent []byte, kind string, content any) {
	k.publishWith(parent, kind, metadata{}, content, kind != "status" && kind != "error")
}

// publishWith sends a message on iopub. An expendable one may be dropped for a subscriber that is far behind.
func (k *kernel) publishWith(parent []byte, kind string, meta metadata, content any, expendable bool) {
	frames, _ := k.codec.encodeWith([][]byte{[]byte("kernel." + k.codec.session + "." + kind)}, parent, kind, meta, content)
	k.iopub.Publish(frames, expendable)
}
