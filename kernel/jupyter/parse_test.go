package jupyter

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

const connectionFile = `{"transport": "tcp", "ip": "", "shell_port": 1, "control_port": 2, "stdin_port": 3, "iopub_port": 4,
	"hb_port": 5, "key": "secret", "signature_scheme": "hmac-sha256", "kernel_name": "piclab"}`

func TestAddresses(t *testing.T) {
	for _, c := range []struct{ transport, ip, want string }{
		{"tcp", "", "tcp 127.0.0.1:7"}, {"tcp", "*", "tcp 0.0.0.0:7"}, {"tcp", "::1", "tcp [::1]:7"}, {"ipc", "/run/k", "unix /run/k-7"},
	} {
		if network, address := (Connection{Transport: c.transport, IP: c.ip}).address(7); network+" "+address != c.want {
			t.Errorf("%v: got %s %s", c, network, address)
		}
	}
}

func TestBadConnectionFilesAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{`"tcp"`, `"udp"`, "transport"},
		{`"tcp"`, `"ipc"`, "ip must"},
		{`"hb_port": 5`, `"hb_port": 70000`, "hb_port"},
		{`"hb_port": 5`, `"hb_port": 1`, "shell_port and hb_port"},
		{`"hb_port": 5`, `"hb_port": "5"`, "hb_port"},
		{`"key"`, `"yek"`, "no key"},
		{"hmac-sha256", "rot13", "rot13"},
		{"}", "", "JSON"},
	} {
		if _, err := parseConnection([]byte(strings.Replace(connectionFile, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func FuzzConnection(f *testing.F) {
	f.Add([]byte(connectionFile))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := parseConnection(data)
		if err != nil {
			return
		}
		if again, err := parseConnection(marshal(c)); again != c {
			t.Errorf("%+v came back as %+v, %v", c, again, err)
		}
		codec := newCodec(c)
		frames, id := codec.encode(nil, nil, "status", empty{})
		if m, err := codec.decode(frames); m.id != id {
			t.Errorf("a message signed for %+v was refused: %v", c, err)
		}
	})
}

func testCodec() *codec { return newCodec(Connection{Key: "Jefe", SignatureScheme: "hmac-sha256"}) }

func TestSignature(t *testing.T) {
	// RFC 4231, test case 2.
	const want = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"
	if got := hex.EncodeToString(testCodec().sign(bytes.SplitAfterN([]byte("what do ya want for nothing?"), []byte(" "), 4))); got != want {
		t.Errorf("got %s", got)
	}
}

// FuzzMessage signs whatever it is given, so that it reaches the parser behind the signature.
func FuzzMessage(f *testing.F) {
	f.Add([]byte(`{"msg_id":"1","msg_type":"execute_request"}`), []byte(`{"msg_id":7}`), []byte(`{}`), []byte(`{"code":"é😀","cursor_pos":1}`), uint16(3))
	f.Add([]byte(`{"msg_id":"1"}`), []byte(`null`), []byte(``), []byte(`{`), uint16(0))
	f.Fuzz(func(t *testing.T, head, parent, metadata, content []byte, at uint16) {
		c, parts := testCodec(), [][]byte{head, parent, metadata, content}
		frames := append([][]byte{[]byte("route"), []byte(delimiter), hex.AppendEncode(nil, c.sign(parts))}, parts...)

		forged := slices.Clone(frames)
		if i := 1 + int(at)%6; len(frames[i]) > 0 {
			forged[i] = slices.Clone(frames[i])
			forged[i][int(at)%len(frames[i])] ^= 1 << (at % 8)
			if _, err := c.decode(forged); err == nil {
				t.Fatalf("accepted with frame %d changed", i)
			}
		}
		if _, err := c.decode(frames[:int(at)%len(frames)]); err == nil {
			t.Fatal("accepted with frames missing")
		}
		m, err := c.decode(frames)
		if err != nil {
			return
		}
		if _, err := c.decode(frames); err == nil {
			t.Fatal("accepted twice")
		}
		answer, _ := c.encode(m.route, m.header, m.kind, empty{})
		if back, err := c.decode(answer); err == nil && back.parentID != m.id {
			t.Fatalf("the answer to %q has the parent %q", m.id, back.parentID)
		}
		var r cursorRequest
		if json.Unmarshal(m.content, &r) == nil && !utf8.ValidString(r.Code[:r.offset()]) {
			t.Fatalf("the cursor of %s splits a character", m.content)
		}
	})
}

func TestDataDir(t *testing.T) {
	for variable, value := range map[string]string{"JUPYTER_DATA_DIR": "", "XDG_DATA_HOME": "", "APPDATA": "app", "LOCALAPPDATA": "local", "JUPYTER_PLATFORM_DIRS": "Off", "HOME": "home", "USERPROFILE": "home"} {
		t.Setenv(variable, value)
	}
	check := func(goos, want string) {
		if got, err := dataDir(goos); got != filepath.FromSlash(want) {
			t.Errorf("%s: got %s, %v; want %s", goos, got, err, want)
		}
	}
	check("linux", "home/.local/share/jupyter")
	t.Setenv("XDG_DATA_HOME", "xdg")
	check("linux", "xdg/jupyter")
	check("darwin", "home/Library/Jupyter")
	check("windows", "app/jupyter")
	t.Setenv("JUPYTER_PLATFORM_DIRS", "1")
	check("linux", "xdg/jupyter")
	check("windows", "local/Jupyter")
	t.Setenv("XDG_DATA_HOME", "")
	check("darwin", "home/Library/Application Support/Jupyter")
	t.Setenv("JUPYTER_DATA_DIR", "chosen")
	check("darwin", "chosen")
}
