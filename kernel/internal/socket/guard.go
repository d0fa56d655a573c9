package socket

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"net"
)

// Limits on what a peer may send. A message beyond them is skipped without being stored.
const (
	MaxMessage = 32 << 20
	MaxFrames  = 1024
	maxCommand = 64 << 10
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
}

func newGuard(c net.Conn) *guard {
	return &guard{Conn: c, r: bufio.NewReader(c), w: bufio.NewWriterSize(c, 16<<10), limit: maxCommand, left: greetingSize}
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
		if h.size > g.limit-g.size || g.frames == MaxFrames || h.flags&flagCommand != 0 && h.size > maxCommand {
			return 0, errTooLarge
		}
		g.left = uint64(h.length) + h.size
		g.size += h.size
		g.frames++
		if h.flags&flagMore == 0 {
			g.size, g.frames = 0, 0
		}
	}
	n, err := g.r.Read(p[:min(uint64(len(p)), g.left)])
	g.left -= uint64(n)
	return n, err
}

// skipMessage discards the rest of a message that Read has refused.
func (g *guard) skipMessage() error {
	g.size, g.frames = 0, 0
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
