package socket

import (
	"bytes"
	"encoding/binary"
	"io"
	"log"
	"net"
	"os"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

var quiet = log.New(io.Discard, "", 0)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func listen() net.Listener { return must(Listen("tcp", "127.0.0.1:0")) }

func dial(t *testing.T, l net.Listener, kind zmq4.SocketType, identity string) *zmq4.Conn {
	c := must(net.Dial("tcp", l.Addr().String()))
	t.Cleanup(func() { _ = c.Close() })
	if err := c.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	return must(zmq4.Open(c, null.Security(), kind, zmq4.SocketIdentity(identity), false, nil))
}

func send(t *testing.T, c *zmq4.Conn, frames ...[]byte) {
	if err := c.SendMsg(zmq4.NewMsgFrom(frames...)); err != nil {
		t.Fatal(err)
	}
}

// subscribe returns once the publisher has the subscription, as its PONG shows.
func subscribe(t *testing.T, l net.Listener, topic string) *zmq4.Conn {
	c := dial(t, l, zmq4.Sub, "")
	send(t, c, []byte("\x01"+topic))
	if err := c.SendCmd(zmq4.CmdPing, []byte("\x00\x00context")); err != nil {
		t.Fatal(err)
	}
	if pong := must(c.RecvCmd()); pong.Name != zmq4.CmdPong || string(pong.Body) != "context" {
		t.Fatalf("PING was answered with %q", pong)
	}
	return c
}

func TestOversizedMessagesAreSkipped(t *testing.T) {
	l := listen()
	defer NewRouter(l, quiet, func(r *Router, from *Peer, frames [][]byte) { r.Send(from, frames[:1]) }).Close()
	defer must(net.Dial("tcp", l.Addr().String())).Close() //nolint:errcheck // it only sits idle
	c := dial(t, l, zmq4.Dealer, "")
	half := make([]byte, MaxMessage/2)
	send(t, c, []byte("over"), half, half, []byte("rest"))
	send(t, c, make([][]byte, MaxFrames+1)...)
	send(t, c, []byte("fits"), half, half[4:])
	if got := must(c.RecvMsg()).Frames; string(got[0]) != "fits" {
		t.Errorf("the first message served was %q", got)
	}
}

func TestUnfinishedMessagesShareOneBound(t *testing.T) {
	l := listen()
	r := NewRouter(l, quiet, func(r *Router, from *Peer, frames [][]byte) { r.Send(from, frames) })
	defer r.Close()
	await := func(want int64) {
		for start := time.Now(); r.arriving.Load() != want; time.Sleep(time.Millisecond) {
			if time.Since(start) > time.Minute {
				t.Fatalf("%d bytes are held, want %d", r.arriving.Load(), want)
			}
		}
	}
	var holders []*zmq4.Conn
	for range 20 {
		c := dial(t, l, zmq4.Dealer, "")
		must(c.Write(binary.BigEndian.AppendUint64([]byte{flagLong}, MaxMessage)))
		holders = append(holders, c)
	}
	await(maxArriving)
	c := dial(t, l, zmq4.Dealer, "")
	send(t, c, []byte("small"))
	if got := must(c.RecvMsg()).Bytes(); string(got) != "small" {
		t.Errorf("got %q", got)
	}
	for _, c := range holders {
		_ = c.Close()
	}
	await(0)
}

func TestAReplyFollowsTheIdentity(t *testing.T) {
	l, arrived := listen(), make(chan *Peer)
	r := NewRouter(l, quiet, func(_ *Router, from *Peer, _ [][]byte) { arrived <- from })
	defer r.Close()
	first, second := dial(t, l, zmq4.Dealer, "me"), dial(t, l, zmq4.Dealer, "me")
	send(t, first, nil)
	p := <-arrived
	send(t, second, nil)
	<-arrived
	for _, c := range []*zmq4.Conn{first, second} {
		r.Send(p, [][]byte{[]byte("reply")})
		if got := must(c.RecvMsg()).Bytes(); string(got) != "reply" {
			t.Errorf("got %q", got)
		}
		_ = c.Close()
		<-p.written
	}
	if r.Send(&Peer{identity: "stranger"}, [][]byte{nil}) {
		t.Error("a message for nobody was taken")
	}
}

func TestAStalledSubscriberLosesOnlyWhatIsExpendable(t *testing.T) {
	l := listen()
	p := NewPublisher(l, quiet, func([]byte) [][]byte { return nil })
	defer p.Close()
	stalled, live := subscribe(t, l, ""), subscribe(t, l, "status")
	const rounds = 2 * maxQueued >> 20
	big := make([]byte, 1<<20)
	for i := range rounds {
		p.Publish([][]byte{[]byte("output"), big}, true)
		p.Publish([][]byte{[]byte("status"), {byte(i)}}, false)
		if got := must(live.RecvMsg()).Frames; got[1][0] != byte(i) || string(got[0]) != "status" {
			t.Fatalf("round %d: the live subscriber got %q", i, got[0])
		}
	}
	outputs := 0
	for next := 0; next < rounds; {
		if frames := must(stalled.RecvMsg()).Frames; string(frames[0]) == "output" {
			outputs++
		} else if next++; frames[1][0] != byte(next-1) {
			t.Fatalf("status %d was lost", next-1)
		}
	}
	if outputs == 0 || outputs == rounds {
		t.Errorf("%d of %d outputs were kept", outputs, rounds)
	}
}

func TestEarlyMessagesWaitAndLateOnesAreFlushed(t *testing.T) {
	l := listen()
	p := NewPublisher(l, quiet, func([]byte) [][]byte { return nil })
	p.Publish([][]byte{[]byte("early")}, true)
	c := dial(t, l, zmq4.Sub, "")
	send(t, c, []byte{1})
	if got := must(c.RecvMsg()).Bytes(); string(got) != "early" {
		t.Errorf("got %q", got)
	}
	for range 100 {
		p.Publish([][]byte{[]byte("late")}, true)
	}
	p.Close()
	for i := range 100 {
		if _, err := c.RecvMsg(); err != nil {
			t.Fatalf("message %d: %v", i, err)
		}
	}
}

func TestAQueueOfEssentialsIsBounded(t *testing.T) {
	q := queue{limit: 1 << 10}
	for q.push(item{}) {
		if q.weight > 2<<10 {
			t.Fatalf("the queue holds %d bytes", q.weight)
		}
	}
}

func TestOnlyAStaleSocketFileIsReplaced(t *testing.T) {
	t.Chdir(t.TempDir()) // a socket's path must be short
	first := must(Listen("unix", "s")).(*net.UnixListener)
	if _, err := Listen("unix", "s"); err == nil {
		t.Error("a live socket was replaced")
	}
	first.SetUnlinkOnClose(false)
	_ = first.Close()
	_ = must(Listen("unix", "s")).Close()

	if err := os.WriteFile("data", []byte("kept"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := Listen("unix", "data"); err == nil || string(must(os.ReadFile("data"))) != "kept" {
		t.Error("a plain file was replaced")
	}
}

// scripted is a connection that reads fixed bytes, and discards what is written.
type scripted struct {
	net.Conn
	r io.Reader
}

func (s scripted) Read(p []byte) (int, error) { return s.r.Read(p) }
func (scripted) Write(p []byte) (int, error)  { return len(p), nil }
func (scripted) SetDeadline(time.Time) error  { return nil }
func (scripted) Close() error                 { return nil }

func FuzzPeer(f *testing.F) {
	greeting := make([]byte, greetingSize)
	copy(greeting, "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x00NULL")
	ready := []byte("\x04\x1c\x05READY\x0bSocket-Type\x00\x00\x00\x06DEALER")
	f.Add(slices.Concat(ready, []byte("\x01\x01a\x00\x02bc\x04\x07\x04PING\x00\x00")))
	f.Add([]byte("\x04\x08\x05READY\x01a"))
	for _, size := range []uint64{1 << 40, 1<<64 - 1} {
		f.Add(binary.BigEndian.AppendUint64([]byte{flagLong | flagCommand}, size))
		f.Add(binary.BigEndian.AppendUint64(append(slices.Clone(ready), flagLong), size))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := handshake(scripted{r: bytes.NewReader(slices.Concat(greeting, data))}, zmq4.Router, new(atomic.Int64))
		for err == nil {
			var frames [][]byte
			if frames, err = p.receive(); err == nil && (len(frames) == 0 || len(slices.Concat(frames...)) > len(data)) {
				t.Fatalf("received %q", frames)
			}
		}
	})
}
