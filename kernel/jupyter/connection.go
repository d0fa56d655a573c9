package jupyter

import (
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"net"
	"strconv"
	"strings"

	"piclab/kernel/internal/socket"
	"piclab/kernel/internal/textfile"
)

// Connection is the file by which Jupyter tells a kernel where to listen.
type Connection struct {
	Transport       string `json:"transport"`
	IP              string `json:"ip"`
	ShellPort       int    `json:"shell_port"`
	ControlPort     int    `json:"control_port"`
	StdinPort       int    `json:"stdin_port"`
	IOPubPort       int    `json:"iopub_port"`
	HeartbeatPort   int    `json:"hb_port"`
	Key             string `json:"key"`
	SignatureScheme string `json:"signature_scheme"`
}

var hashes = map[string]func() hash.Hash{
	"hmac-sha1":   sha1.New,
	"hmac-sha224": sha256.New224,
	"hmac-sha256": sha256.New,
	"hmac-sha384": sha512.New384,
	"hmac-sha512": sha512.New,
}

// ReadConnection reads and checks a connection file.
func ReadConnection(path string) (Connection, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return Connection{}, err
	}
	c, err := parseConnection([]byte(text))
	if err != nil {
		return Connection{}, fmt.Errorf("connection file %s: %w", path, err)
	}
	return c, nil
}

func parseConnection(data []byte) (Connection, error) {
	var given struct {
		Connection
		Key *string `json:"key"`
	}
	if err := json.Unmarshal(data, &given); err != nil {
		return Connection{}, fmt.Errorf("not the JSON that Jupyter writes: %w", err)
	}
	c := given.Connection
	if c.Transport == "" {
		c.Transport = "tcp"
	}
	if c.SignatureScheme == "" {
		c.SignatureScheme = "hmac-sha256"
	}
	switch {
	case c.Transport != "tcp" && c.Transport != "ipc":
		return c, fmt.Errorf(`transport is %q, and must be "tcp" or "ipc"`, c.Transport)
	case c.IP == "" && c.Transport == "ipc":
		return c, errors.New("ip must give the start of the sockets' paths when transport is ipc")
	case hashes[c.SignatureScheme] == nil:
		return c, fmt.Errorf("signature_scheme %q is not supported; use hmac-sha256", c.SignatureScheme)
	case given.Key == nil:
		return c, errors.New(`there is no key; to run with unsigned messages, give the key ""`)
	}
	c.Key = *given.Key
	used := map[int]string{}
	for _, ch := range c.channels() {
		if ch.port < 1 || ch.port > 65535 {
			return c, fmt.Errorf("%s_port is missing, or not from 1 to 65535", ch.name)
		}
		if other, taken := used[ch.port]; taken {
			return c, fmt.Errorf("%s_port and %s_port are both %d", other, ch.name, ch.port)
		}
		used[ch.port] = ch.name
	}
	return c, nil
}

type channel struct {
	name string
	port int
}

func (c Connection) channels() []channel {
	return []channel{{"shell", c.ShellPort}, {"control", c.ControlPort}, {"stdin", c.StdinPort}, {"iopub", c.IOPubPort}, {"hb", c.HeartbeatPort}}
}

// listen binds every channel, or none.
func (c Connection) listen() (map[string]net.Listener, error) {
	listeners := map[string]net.Listener{}
	for _, ch := range c.channels() {
		l, err := socket.Listen(c.address(ch.port))
		if err != nil {
			for _, l := range listeners {
				_ = l.Close()
			}
			return nil, fmt.Errorf("%s channel: %w", ch.name, err)
		}
		listeners[ch.name] = l
	}
	return listeners, nil
}

func (c Connection) address(port int) (network, address string) {
	if c.Transport == "ipc" {
		return "unix", c.IP + "-" + strconv.Itoa(port)
	}
	host := strings.Trim(c.IP, "[]")
	switch host {
	case "*":
		host = "0.0.0.0"
	case "":
		host = "127.0.0.1" // to net.Listen, no host means every interface
	}
	return "tcp", net.JoinHostPort(host, strconv.Itoa(port))
}
