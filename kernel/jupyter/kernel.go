package jupyter

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"piclab/internal/version"
	"piclab/kernel/cell"
	"piclab/kernel/internal/about"
	"piclab/kernel/internal/socket"
	"piclab/kernel/session"
)

const (
	// maxWaiting is how many shell requests are read ahead of the one being served.
	maxWaiting = 1024
	// shutdownGrace is how long a shutdown waits for the running cell to stop.
	shutdownGrace = 1500 * time.Millisecond
	// maxComplaints bounds the log, which anyone who can reach a port could otherwise fill.
	maxComplaints = 100
)

type kernel struct {
	codec   *codec
	log     *log.Logger
	session *session.Session

	shell, control, stdin *socket.Router
	iopub                 *socket.Publisher

	life     context.Context
	shutDown context.CancelFunc
	waiting  chan request
	arrived  atomic.Pointer[time.Time] // when a request last joined waiting
	aborted  []request                 // taken from waiting after a cell failed
	answers  chan message

	mu         sync.Mutex
	cancelCell context.CancelFunc // of the latest cell
}

// request is a message, and the way back to its sender.
type request struct {
	message
	via  *socket.Router
	from *socket.Peer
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
	k.iopub = socket.NewPublisher(listeners["iopub"], k.log)
	k.shell = socket.NewRouter(listeners["shell"], k.log, k.receiver(ready, k.enqueue))
	k.control = socket.NewRouter(listeners["control"], k.log, k.receiver(ready, func(r request) { k.handle(r, k.serveControl) }))
	k.stdin = socket.NewRouter(listeners["stdin"], k.log, k.receiver(ready, k.takeAnswer))
	defer closeAll(k.iopub, k.shell, k.control, k.stdin, socket.NewEcho(listeners["hb"], k.log))
	k.publish(nil, "status", status{"starting"})
	close(ready)

	if k.session, err = session.New(session.Config{CaptureOutput: true, CaptureInput: true}); err != nil {
		return err
	}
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
		take(request{m, via, from})
	}
}

func (k *kernel) enqueue(r request) {
	k.arrived.Store(new(time.Now()))
	select {
	case k.waiting <- r:
	case <-k.life.Done():
	}
}

// serveRequests takes the shell's requests in turn. It alone uses the session.
func (k *kernel) serveRequests() {
	for k.life.Err() == nil {
		if len(k.aborted) > 0 {
			r := k.aborted[0]
			k.aborted = k.aborted[1:]
			k.handle(r, k.serveAborted)
			continue
		}
		select {
		case r := <-k.waiting:
			k.handle(r, k.serveShell)
		case <-k.life.Done():
		}
	}
}

// A server returns the content of the reply to a request, or nil if it takes none.
type server func(context.Context, request) (any, error)

// handle serves a request between the statuses busy and idle, which are sent whatever happens.
func (k *kernel) handle(r request, serve server) {
	ctx, cancel := context.WithCancel(k.life)
	defer cancel()
	if r.kind == "execute_request" && r.via == k.shell {
		// An interrupt must work from the moment that a client can see the kernel is busy.
		k.mu.Lock()
		k.cancelCell = cancel
		k.mu.Unlock()
	}
	k.publish(r.header, "status", status{"busy"})
	content, err := k.safely(ctx, r, serve)
	if err != nil {
		k.log.Printf("%.40q: %v", r.kind, err)
		content = errorReply{reply{"error"}, newFailure(&cell.Error{Kind: cell.Failed, Message: err.Error()})}
	}
	if name, answered := strings.CutSuffix(r.kind, "_request"); answered {
		frames, _ := k.codec.encode(r.route, r.header, name+"_reply", content)
		r.via.Send(r.from, frames)
	}
	k.publish(r.header, "status", status{"idle"})
	if r.kind == "shutdown_request" && err == nil {
		k.shutDown()
	}
}

func (k *kernel) safely(ctx context.Context, r request, serve server) (content any, err error) {
	defer func() {
		if p := recover(); p != nil {
			k.log.Printf("panic: %v\n%s", p, debug.Stack())
			err = fmt.Errorf("a fault in piclab: %v", p)
		}
	}()
	return serve(ctx, r)
}

// with decodes the content of r over the defaults in content, and serves it.
func with[T any](r request, content T, serve func(T) (any, error)) (any, error) {
	if err := json.Unmarshal(r.content, &content); err != nil {
		return nil, fmt.Errorf("malformed content: %w", err)
	}
	return serve(content)
}

func (k *kernel) serveShell(ctx context.Context, r request) (any, error) {
	switch r.kind {
	case "execute_request":
		defaults := executeRequest{StoreHistory: true, StopOnError: true}
		return with(r, defaults, func(c executeRequest) (any, error) { return k.execute(ctx, r, c) })
	case "complete_request":
		return with(r, cursorRequest{}, k.complete)
	case "inspect_request":
		return with(r, cursorRequest{}, k.inspect)
	case "is_complete_request":
		return with(r, cursorRequest{}, isComplete)
	case "history_request":
		return with(r, historyRequest{}, k.history)
	case "comm_info_request":
		return commInfoReply{reply: ok}, nil
	case "comm_open":
		// There are no comm targets, and the protocol's answer to an unknown one is to close it.
		return with(r, comm{}, func(c comm) (any, error) { k.publish(r.header, "comm_close", c); return nil, nil })
	case "comm_msg", "comm_close":
		return nil, nil
	}
	return k.serveControl(ctx, r)
}

// serveControl serves the requests that do not need the session, and so need not wait for a cell.
func (k *kernel) serveControl(_ context.Context, r request) (any, error) {
	switch r.kind {
	case "kernel_info_request":
		return kernelInfoReply{
			reply: ok, ProtocolVersion: protocolVersion, Implementation: about.Name, ImplementationVersion: version.String(),
			Language: about.Go(), Banner: about.Banner(),
			HelpLinks: []helpLink{{"Go", "https://go.dev/doc/"}, {"Gonum", "https://pkg.go.dev/gonum.org/v1/gonum"}},
		}, nil
	case "interrupt_request":
		k.interrupt()
		return ok, nil
	case "shutdown_request":
		return with(r, shutdownRequest{}, func(c shutdownRequest) (any, error) {
			k.publish(r.header, "shutdown_reply", shutdownReply{ok, c})
			return shutdownReply{ok, c}, nil
		})
	}
	return nil, fmt.Errorf("this channel does not serve %.40q", r.kind)
}

func (k *kernel) interrupt() {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.cancelCell != nil {
		k.cancelCell()
	}
}

func (k *kernel) publish(parent []byte, kind string, content any) {
	frames, _ := k.codec.encode([][]byte{[]byte("kernel." + k.codec.session + "." + kind)}, parent, kind, content)
	k.iopub.Publish(frames, kind != "status" && kind != "error")
}

// limitedLog passes on its first maxComplaints writes.
type limitedLog struct {
	file   *os.File
	writes atomic.Int64
}

func (l *limitedLog) Write(p []byte) (int, error) {
	switch n := l.writes.Add(1); {
	case n <= maxComplaints:
		return l.file.Write(p)
	case n == maxComplaints+1:
		_, _ = l.file.WriteString("piclab: further faults will not be logged\n")
	}
	return len(p), nil
}
