package socket

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"net"
	"sync/atomic"
)

// Limits on what a peer may send. A message beyond them is skipped without being stored.
const (
	MaxMessage = 32 << 20
	MaxFrames  = 1024
	// maxSmall bounds commands, subscriptions and heartbeats.
	maxSmall = 64 << 10
	// maxArriving bounds the larger messages that a socket's peers have begun and not finished, so that
	// many connections can hold no more memory than a few.
	maxArriving = 4 * MaxMessage
)

// The framing of ZMTP 3.0 (ZeroMQ RFC 23).
const (
	greetingSize = 64
	flagMore     = 1
	flagLong     = 2
	flagCommand  = 4
)

var errTooLarge = errors.New("message is too large")

// guard is the connection as zmq4 sees it. It inspects each frame's header before zmq4 can act on
// it, and gathers the many small writes of a message into one.
type guard struct {
	net.Conn
	r *bufio.Reader
	w *bufio.Writer

	limit   uint64 // of a message's bytes
	greeted bool   // the handshake is over, and writes wait for a flush
	left    uint64 // bytes of the current frame still to be read
	size    uint64 // of the current message so far
	frames  int

	arriving *atomic.Int64 // shared by a socket's peers
	claimed  int64         // this one's share of it
}

func newGuard(c net.Conn, arriving *atomic.Int64) *guard {
	return &guard{Conn: c, r: bufio.NewReader(c), w: bufio.NewWriterSize(c, 16<<10), limit: maxSmall, left: greetingSize, arriving: arriving}
}

type frameHeader struct {
	flags  byte
	length int // of the header itself
	size   uint64
}

func (g *guard) peekHeader() (frameHeader, error) {
	b, err := g.r.Peek(2)
	if err != nil {
		return frameHeader{}, err
	}
	if b[0]&flagLong == 0 {
		return frameHeader{b[0], 2, uint64(b[1])}, nil
	}
	if b, err = g.r.Peek(9); err != nil {
		return frameHeader{}, err
	}
	return frameHeader{b[0], 9, binary.BigEndian.Uint64(b[1:])}, nil
}

func (g *guard) Read(p []byte) (int, error) {
	if g.left == 0 {
		h, err := g.peekHeader()
		if err != nil {
			return 0, err
		}
		if h.size > g.limit-g.size || g.frames == MaxFrames || h.flags&flagCommand != 0 && h.size > maxSmall {
			return 0, errTooLarge
		}
		if g.size += h.size; g.size > maxSmall {
			if g.claimed += int64(h.size); g.arriving.Add(int64(h.size)) > maxArriving {
				return 0, errTooLarge
			}
		}
		g.left = uint64(h.length) + h.size
		g.frames++
	}
	n, err := g.r.Read(p[:min(uint64(len(p)), g.left)])
	g.left -= uint64(n)
	return n, err
}

// endMessage starts the count of bytes and frames again.
func (g *guard) endMessage() {
	g.arriving.Add(-g.claimed)
	g.size, g.frames, g.claimed = 0, 0, 0
}

// skipMessage discards the rest of a message that Read has refused.
func (g *guard) skipMessage() error {
	for {
		h, err := g.peekHeader()
		if err != nil {
			return err
		}
		if h.size > math.MaxInt64/2 {
			return errTooLarge
		}
		if _, err := io.CopyN(io.Discard, g.r, int64(h.length)+int64(h.size)); err != nil {
			return err
		}
		if h.flags&flagMore == 0 {
			return nil
		}
	}
}

func (g *guard) Write(p []byte) (int, error) {
	if !g.greeted {
		return g.Conn.Write(p)
	}
	return g.w.Write(p)
}
