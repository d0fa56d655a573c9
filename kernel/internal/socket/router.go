package socket

import (
	"log"
	"net"
	"slices"

	"github.com/go-zeromq/zmq4"
)

// Router is a ROUTER socket.
type Router struct{ server }

// NewRouter serves l. It calls handle for each message, in order for any one peer; while handle
// runs, only that peer waits.
func NewRouter(l net.Listener, logger *log.Logger, handle func(r *Router, from *Peer, frames [][]byte)) *Router {
	r := &Router{}
	r.start(l, zmq4.Router, logger, func(p *Peer, frames [][]byte) { handle(r, p, frames) })
	return r
}

// Send queues frames for a peer, and reports whether there was one to take them. If the peer has
// gone, or belongs to another socket, the newest connection with its identity stands in for it.
func (r *Router) Send(to *Peer, frames [][]byte) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	it := item{frames: frames}
	if slices.Contains(r.peers, to) && to.send(it) {
		return true
	}
	for _, p := range slices.Backward(r.peers) {
		if to.identity != "" && p.identity == to.identity && p.send(it) {
			return true
		}
	}
	return false
}

// Echo is a REP socket that answers each message with itself.
type Echo struct{ server }

// NewEcho serves l.
func NewEcho(l net.Listener, logger *log.Logger) *Echo {
	e := &Echo{}
	e.start(l, zmq4.Rep, logger, func(p *Peer, frames [][]byte) { p.send(item{frames: frames}) })
	return e
}
