package jupyter

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

const (
	protocolVersion = "5.5"
	delimiter       = "<IDS|MSG>"
	// maxHeader bounds the one part of a request that is copied into all that it causes.
	maxHeader = 64 << 10
)

type header struct {
	ID       string `json:"msg_id"`
	Type     string `json:"msg_type"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Version  string `json:"version"`
}

// message is a message that has been received and verified.
type message struct {
	route    [][]byte // the frames before the delimiter
	header   []byte   // as it came, to be the parent of what it causes
	id       string
	kind     string
	parentID string
	metadata []byte
	content  []byte
}

// metadata is that of a message that the kernel sends.
type metadata struct {
	Version string `json:"version,omitzero"` // of the widgets' protocol
}

// codec signs and verifies messages. It is safe for concurrent use.
type codec struct {
	key     []byte
	hash    func() hash.Hash
	session string
	sent    atomic.Uint64

	// seen is never pruned, since a forgotten message could be replayed. It grows only with messages
	// that were rightly signed.
	mu   sync.Mutex
	seen map[[16]byte]struct{}
}

func newCodec(c Connection) *codec {
	return &codec{key: []byte(c.Key), hash: hashes[c.SignatureScheme], session: rand.Text(), seen: map[[16]byte]struct{}{}}
}

// sign returns the digest of a message's four parts, which is empty if there is no key.
func (c *codec) sign(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(c.hash, c.key)
	for _, p := range parts {
		mac.Write(p)
	}
	return mac.Sum(nil)
}

// decode verifies frames before it parses any of them.
func (c *codec) decode(frames [][]byte) (message, error) {
	at := slices.IndexFunc(frames, func(f []byte) bool { return string(f) == delimiter })
	if at < 0 || len(frames) < at+6 {
		return message{}, errors.New("frames are missing")
	}
	parts := frames[at+2 : at+6]
	digest := c.sign(parts)
	if digest != nil && !hmac.Equal(hex.AppendEncode(nil, digest), frames[at+1]) {
		return message{}, errors.New("its signature is wrong")
	}
	if len(parts[0]) > maxHeader {
		return message{}, errors.New("its header is too long")
	}
	for i, name := range []string{"header", "parent header", "metadata", "content"} {
		if !bytes.HasPrefix(bytes.TrimSpace(parts[i]), []byte("{")) || !json.Valid(parts[i]) {
			return message{}, fmt.Errorf("its %s is not a JSON object", name)
		}
	}
	var own, parent struct {
		ID   string `json:"msg_id"`
		Type string `json:"msg_type"`
	}
	if json.Unmarshal(parts[0], &own) != nil || own.ID == "" || own.Type == "" {
		return message{}, errors.New("its header lacks msg_id or msg_type")
	}
	_ = json.Unmarshal(parts[1], &parent) // a parent that cannot be read is no parent
	if digest != nil && !c.firstSight([16]byte(digest)) {
		return message{}, errors.New("it is a replay of an earlier one")
	}
	return message{
		route: frames[:at], header: parts[0], id: own.ID, kind: own.Type, parentID: parent.ID, metadata: parts[2], content: parts[3],
	}, nil
}

func (c *codec) firstSight(digest [16]byte) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, seen := c.seen[digest]
	c.seen[digest] = struct{}{}
	return !seen
}

// encode returns the frames of a new message, and its id. The parent may be nil.
func (c *codec) encode(route [][]byte, parent []byte, kind string, content any) (frames [][]byte, id string) {
	return c.encodeWith(route, parent, kind, metadata{}, content)
}

func (c *codec) encodeWith(route [][]byte, parent []byte, kind string, meta metadata, content any) (frames [][]byte, id string) {
	id = c.session + "_" + strconv.FormatUint(c.sent.Add(1), 10)
	h := header{id, kind, c.session, "piclab", time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"), protocolVersion}
	if parent == nil {
		parent = []byte("{}")
	}
	parts := [][]byte{marshal(h), parent, marshal(meta), marshal(content)}
	return slices.Concat(route, [][]byte{[]byte(delimiter), hex.AppendEncode(nil, c.sign(parts))}, parts), id
}

// marshal encodes one of this package's content types, all of which can be encoded.
func marshal(v any) []byte {
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	if err := e.Encode(v); err != nil {
		panic(err)
	}
	return bytes.TrimSuffix(b.Bytes(), []byte("\n"))
}
