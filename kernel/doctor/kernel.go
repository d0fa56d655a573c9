package doctor

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-zeromq/zmq4"

	"piclab/kernel/jupyter"
)

// selfTest needs a type with a method, which is where cells lean on the Go runtime's layout.
const selfTest = `type metres float64
func (m metres) String() string { return fmt.Sprint(float64(m), " m") }
fmt.Println(metres(math.Hypot(3, 4)))
`

// cells runs the test in a process of its own, since a failure may be a crash.
func (e *exam) cells(ctx context.Context) finding {
	out, err := output(ctx, selfTest, e.self, "repl")
	if err == nil && out != "5 m" {
		err = fmt.Errorf("it printed %q", out)
	}
	if err != nil {
		return broken.because("the evaluator fails its self-test (%v); install from a release archive, or with the Go release that go.mod names", err)
	}
	return good.because("the evaluator passes its self-test")
}

const loopback = "127.0.0.1"

func (e *exam) kernel(ctx context.Context) finding {
	c, err := freeConnection()
	if err != nil {
		return broken.because("nothing can be reached on %s (%v); bring the loopback interface up, let it through the firewall, or start Jupyter with --KernelManager.transport=ipc", loopback, err)
	}
	file, err := writeConnection(c)
	if err != nil {
		return broken.because("not tried, since no connection file can be written (%v); mend the temp folder", err)
	}
	defer func() { _ = os.Remove(file) }()
	if err := e.converse(ctx, c, file); err != nil {
		return broken.because("it does not run a cell sent to %s (%v); mend what else fails here, then the argv and env of its spec, or the firewall", loopback, err)
	}
	return good.because("it starts, and runs a cell sent to %s", loopback)
}

func freeConnection() (jupyter.Connection, error) {
	c := jupyter.Connection{Transport: "tcp", IP: loopback, Key: rand.Text(), SignatureScheme: "hmac-sha256"}
	for _, port := range []*int{&c.ShellPort, &c.ControlPort, &c.StdinPort, &c.IOPubPort, &c.HeartbeatPort} {
		l, err := net.Listen("tcp", net.JoinHostPort(loopback, "0"))
		if err != nil {
			return c, err
		}
		defer func() { _ = l.Close() }() // Until then, the same port cannot come twice.
		*port = l.Addr().(*net.TCPAddr).Port
		// Listening succeeds even if the interface is down.
		conn, err := net.DialTimeout("tcp", l.Addr().String(), 10*time.Second)
		if err != nil {
			return c, err
		}
		_ = conn.Close()
	}
	return c, nil
}

func writeConnection(c jupyter.Connection) (string, error) {
	f, err := os.CreateTemp("", "piclab-doctor-*.json")
	if home, homeErr := os.UserHomeDir(); err != nil && homeErr == nil {
		f, err = os.CreateTemp(home, ".piclab-doctor-*.json")
	}
	if err != nil {
		return "", err
	}
	if err := errors.Join(json.NewEncoder(f).Encode(c), f.Close()); err != nil {
		return "", errors.Join(err, os.Remove(f.Name()))
	}
	return f.Name(), nil
}

// converse starts the kernel as Jupyter would, and sends it a cell.
func (e *exam) converse(ctx context.Context, c jupyter.Connection, file string) error {
	argv := slices.Clone(e.spec.Argv)
	argv[slices.Index(argv, jupyter.ConnectionFile)] = file
	life, end := context.WithCancel(ctx)
	defer end()
	var stderr strings.Builder
	cmd := exec.CommandContext(life, argv[0], argv[1:]...)
	cmd.Env, cmd.Stderr, cmd.WaitDelay = os.Environ(), &stderr, time.Second
	if runtime.GOOS != "windows" {
		// The kernel then ends by itself if this process is killed.
		cmd.Env = append(cmd.Env, "JPY_PARENT_PID="+strconv.Itoa(os.Getpid()))
	}
	for name, value := range e.spec.Env {
		cmd.Env = append(cmd.Env, name+"="+os.ExpandEnv(value))
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	var exit error
	exited, answered := make(chan struct{}), make(chan error, 1)
	go func() { exit = cmd.Wait(); close(exited) }()
	go func() { answered <- sendCell(life, c) }()
	var err error
	select {
	case <-exited:
		// A kernel that was asked to shut down may be gone before its last reply is read.
		select {
		case err = <-answered:
		case <-time.After(time.Second):
			err = cmp.Or(exit, errors.New("it ended at once"))
		}
	case err = <-answered:
		end()
		<-exited
	}
	if err != nil {
		return explain(ctx, err, stderr.String())
	}
	return nil
}

// kernelTest also tries the spec's own PICLAB_SIMD.
const kernelTest = `if transfer.CodePath() == "" {
	panic("this processor has no path PICLAB_SIMD=" + os.Getenv("PICLAB_SIMD"))
}`

// sendCell runs a cell, and then shuts the kernel down, since killing a wrapper would leave it behind.
func sendCell(ctx context.Context, c jupyter.Connection) error {
	shell := zmq4.NewDealer(ctx, zmq4.WithDialerRetry(20*time.Millisecond), zmq4.WithDialerMaxRetries(-1), zmq4.WithLogger(log.New(io.Discard, "", 0)))
	defer func() { _ = shell.Close() }()
	if err := shell.Dial("tcp://" + net.JoinHostPort(c.IP, strconv.Itoa(c.ShellPort))); err != nil {
		return err
	}
	cell, err := json.Marshal(map[string]string{"code": kernelTest})
	if err != nil {
		return err
	}
	err = request(shell, c.Key, "execute_request", cell)
	_ = request(shell, c.Key, "shutdown_request", []byte("{}"))
	return err
}

func request(shell zmq4.Socket, key, kind string, content []byte) error {
	parts := [][]byte{fmt.Appendf(nil, `{"msg_id": %q, "msg_type": %q, "version": "5.3"}`, rand.Text(), kind), []byte("{}"), []byte("{}"), content}
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write(slices.Concat(parts...))
	frames := append([][]byte{[]byte("<IDS|MSG>"), hex.AppendEncode(nil, mac.Sum(nil))}, parts...)
	if err := shell.SendMulti(zmq4.NewMsgFrom(frames...)); err != nil {
		return err
	}
	message, err := shell.Recv()
	if err != nil {
		return err
	}
	var reply struct{ Status, Evalue string }
	if len(message.Frames) != len(frames) || json.Unmarshal(message.Frames[len(frames)-1], &reply) != nil {
		return errors.New("its reply is malformed")
	}
	if reply.Status != "ok" {
		return errors.New(reply.Evalue)
	}
	return nil
}
