package socket

import (
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

const (
	handshakeTimeout = 30 * time.Second
	// maxQueued is how far a peer may fall behind, in bytes.
	maxQueued = 64 << 20
)

// Peer is one client's connection to a socket.
type Peer struct {
	identity string
	guard    *guard
	conn     *zmq4.Conn
	wake     chan struct{}
	written  chan struct{} // closed when the writer has stopped

	mu      sync.Mutex
	queue   queue
	closing bool
}

// handshake greets a new connection.
func handshake(c net.Conn, kind zmq4.SocketType, arriving *atomic.Int64) (p *Peer, err error) {
	defer func() {
		// zmq4 indexes past the end of malformed metadata.
		if r := recover(); r != nil {
			err = fmt.Errorf("malformed handshake: %v", r)
		}
	}()
	g := newGuard(c, arriving)
	if err := c.SetDeadline(time.Now().Add(handshakeTimeout)); err != nil {
		return nil, err
	}
	conn, err := zmq4.Open(g, null.Security(), kind, nil, true, nil)
	if err != nil {
		return nil, err
	}
	g.endMessage()
	g.greeted = true
	queued := maxQueued
	switch kind {
	case zmq4.Router:
		g.limit = MaxMessage
	case zmq4.Rep:
		queued = maxSmall
	}
	return &Peer{
		identity: conn.Peer.Meta["Identity"],
		guard:    g,
		conn:     conn,
		wake:     make(chan struct{}, 1),
		written:  make(chan struct{}),
		queue:    queue{limit: queued},
	}, c.SetDeadline(time.Time{})
}

// send queues it, and reports whether the peer is still connected. A peer too far behind is
// disconnected; a live ZeroMQ client then reconnects by itself.
func (p *Peer) send(it item) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closing {
		return false
	}
	if !p.queue.push(it) {
		p.closing = true
		_ = p.guard.Close()
	}
	p.signal()
	return !p.closing
}

// finish makes the writer stop once the queue is empty.
func (p *Peer) finish() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closing = true
	p.signal()
}

func (p *Peer) signal() {
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

func (p *Peer) write() {
	defer close(p.written)
	for {
		p.mu.Lock()
		it, ok := p.queue.pop()
		closing := p.closing
		p.mu.Unlock()

		var err error
		switch {
		case !ok:
			if err = p.guard.w.Flush(); closing {
				return
			}
			if err == nil {
				<-p.wake
			}
		case it.pong:
			err = p.conn.SendCmd(zmq4.CmdPong, it.frames[0])
		default:
			err = p.conn.SendMsg(zmq4.NewMsgFrom(it.frames...))
		}
		if err != nil {
			_ = p.guard.Close()
			return
		}
	}
}

// receive returns the next message, answering PING on the way. After errTooLarge the message has
// been skipped, and the connection is still good.
func (p *Peer) receive() ([][]byte, error) {
	for {
		h, err := p.guard.peekHeader()
		if err != nil {
			return nil, err
		}
		if h.flags&flagCommand == 0 {
			msg, err := p.conn.RecvMsg()
			p.guard.endMessage()
			if errors.Is(err, errTooLarge) && p.guard.skipMessage() != nil {
				return nil, net.ErrClosed
			}
			return msg.Frames, err
		}
		cmd, err := p.conn.RecvCmd()
		p.guard.endMessage()
		if err != nil {
			return nil, net.ErrClosed
		}
		// A PING holds two bytes of time to live, then a context for the PONG to repeat.
		if cmd.Name == zmq4.CmdPing && len(cmd.Body) >= 2 {
			p.send(item{frames: [][]byte{cmd.Body[2:]}, pong: true, expendable: true})
		}
	}
}
