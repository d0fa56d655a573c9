package socket

import (
	"errors"
	"fmt"
	"io/fs"
	"log"
	"net"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-zeromq/zmq4"
)

// linger is how long Close waits for peers to take what is queued for them.
const linger = time.Second

// Listen binds a "tcp" or "unix" address, replacing a socket file on which nothing listens.
func Listen(network, address string) (net.Listener, error) {
	l, err := net.Listen(network, address)
	if err == nil || network != "unix" {
		return l, err
	}
	if info, statErr := os.Lstat(address); statErr != nil || info.Mode()&fs.ModeSocket == 0 {
		return nil, err
	}
	if c, dialErr := net.DialTimeout(network, address, time.Second); dialErr == nil {
		_ = c.Close()
		return nil, err
	}
	if err := os.Remove(address); err != nil {
		return nil, fmt.Errorf("removing a stale socket: %w", err)
	}
	return net.Listen(network, address)
}

// server accepts connections and keeps the list of peers.
type server struct {
	listener net.Listener
	kind     zmq4.SocketType
	log      *log.Logger
	handle   func(*Peer, [][]byte)
	left     func(*Peer) // if not nil, called with mu held when a peer has gone
	arriving atomic.Int64

	mu     sync.Mutex
	conns  map[net.Conn]struct{}
	peers  []*Peer // oldest first
	closed bool
}

func (s *server) start(l net.Listener, kind zmq4.SocketType, logger *log.Logger, handle func(*Peer, [][]byte)) {
	s.listener, s.kind, s.log, s.handle = l, kind, logger, handle
	s.conns = map[net.Conn]struct{}{}
	go func() {
		for {
			c, err := l.Accept()
			switch {
			case errors.Is(err, net.ErrClosed):
				return
			case err != nil:
				time.Sleep(50 * time.Millisecond) // out of descriptors, perhaps
			default:
				go s.serve(c)
			}
		}
	}()
}

// whileOpen calls f with the lock held, unless the server is closed.
func (s *server) whileOpen(f func()) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.closed {
		f()
	}
	return !s.closed
}

func (s *server) serve(c net.Conn) {
	var p *Peer
	defer func() {
		_ = c.Close()
		s.whileOpen(func() {
			delete(s.conns, c)
			s.peers = slices.DeleteFunc(s.peers, func(q *Peer) bool { return q == p })
			if s.left != nil {
				s.left(p)
			}
		})
	}()
	if !s.whileOpen(func() { s.conns[c] = struct{}{} }) {
		return
	}
	p, err := handshake(c, s.kind, &s.arriving)
	if err != nil || !s.whileOpen(func() { s.peers = append(s.peers, p) }) {
		return
	}
	go p.write()
	defer p.finish()
	for {
		frames, err := p.receive()
		switch {
		case errors.Is(err, errTooLarge):
			s.log.Printf("dropped a message that is too large: a request may have %d MiB and %d frames", MaxMessage>>20, MaxFrames)
		case err != nil:
			return
		default:
			s.handle(p, frames)
		}
	}
}

// Close sends what is queued, waiting a second at most, and closes every connection.
func (s *server) Close() {
	s.whileOpen(func() { s.closed = true }) // from here on, peers and conns do not change
	_ = s.listener.Close()
	for _, p := range s.peers {
		_ = p.guard.SetWriteDeadline(time.Now().Add(linger))
		p.finish()
	}
	for _, p := range s.peers {
		<-p.written
	}
	for c := range s.conns {
		_ = c.Close()
	}
}
