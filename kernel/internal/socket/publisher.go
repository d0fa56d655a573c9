package socket

import (
	"bytes"
	"log"
	"net"
	"slices"

	"github.com/go-zeromq/zmq4"
)

const (
	maxBacklog   = 4 << 20
	maxTopics    = 256
	maxTopicSize = 1024
)

// Publisher is an XPUB socket. What it publishes while it has no subscriber waits for the first.
type Publisher struct {
	server
	topics  map[*Peer][][]byte
	backlog queue
	welcome func(topic []byte) [][]byte
}

// NewPublisher serves l. For each new subscription, the subscriber first gets the frames that welcome returns, if any.
func NewPublisher(l net.Listener, logger *log.Logger, welcome func(topic []byte) [][]byte) *Publisher {
	s := &Publisher{topics: map[*Peer][][]byte{}, backlog: queue{limit: maxBacklog}, welcome: welcome}
	s.left = func(p *Peer) { delete(s.topics, p) }
	s.start(l, zmq4.XPub, logger, s.subscribe)
	return s
}

// Publish queues frames, of which the first is the topic, and keeps them. A subscriber that has
// fallen far behind loses its oldest expendable messages, and never the others.
func (s *Publisher) Publish(frames [][]byte, expendable bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.deliver(item{frames: frames, expendable: expendable})
}

func (s *Publisher) deliver(it item) {
	if len(s.topics) == 0 {
		it.expendable = true
		s.backlog.push(it)
	}
	for p, topics := range s.topics {
		if slices.ContainsFunc(topics, func(t []byte) bool { return bytes.HasPrefix(it.frames[0], t) }) {
			p.send(it)
		}
	}
}

// subscribe takes a subscriber's message: 1 to subscribe or 0 to cancel, and then the topic.
func (s *Publisher) subscribe(p *Peer, frames [][]byte) {
	if len(frames) != 1 || len(frames[0]) == 0 || len(frames[0]) > maxTopicSize {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	verb, topic := frames[0][0], frames[0][1:]
	i := slices.IndexFunc(s.topics[p], func(t []byte) bool { return bytes.Equal(t, topic) })
	switch {
	case verb == 0 && i >= 0:
		s.topics[p] = slices.Delete(s.topics[p], i, i+1)
	case verb == 1 && i < 0 && len(s.topics[p]) < maxTopics:
		s.topics[p] = append(s.topics[p], topic)
		if frames := s.welcome(topic); frames != nil {
			p.send(item{frames: frames})
		}
		for it, ok := s.backlog.pop(); ok; it, ok = s.backlog.pop() {
			s.deliver(it)
		}
	}
}
