package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

func TestArguments(t *testing.T) {
	r, targets, err := parse(strings.Fields("--version devel windows/arm64 --version v2.0.0-rc.1 linux/amd64-static"))
	if err != nil || len(targets) != 2 || r.name(targets[1]) != "piclab-2.0.0-rc.1-linux-amd64-static" || targets[0].extension() != ".zip" || targets[1].cgo() {
		t.Errorf("got %v and %v, with error %v", r, targets, err)
	}
	for _, args := range [][]string{{"--version", "1 -X a.b=c"}, {"--version", "../1"}, {"--version", "1", "plan9/386"}} {
		if _, _, err := parse(args); err == nil {
			t.Errorf("%q is accepted", args)
		}
	}
}

func TestZip(t *testing.T) {
	var b bytes.Buffer
	if err := writeZip(&b, "top/", []file{{"docs/a.md", []byte("text"), 0o644}}, time.Now()); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(b.Bytes()), int64(b.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if text, err := fs.ReadFile(archive, "top/docs/a.md"); string(text) != "text" {
		t.Errorf("got %q, with error %v", text, err)
	}
}

func TestNotices(t *testing.T) {
	var text bytes.Buffer
	module := fstest.MapFS{"license.go": {}, "testdata/LICENSE": {}}
	if err := writeNotices(&text, "m v1", module); err == nil {
		t.Errorf("a module with no licence is shipped, with %q", &text)
	}
	module["COPYING"], module["licenses/font.txt"] = &fstest.MapFile{Data: []byte("first")}, &fstest.MapFile{Data: []byte("second")}
	if err := writeNotices(&text, "m v1", module); err != nil || !strings.Contains(text.String(), "first") || !strings.Contains(text.String(), "second") {
		t.Errorf("got %q, with error %v", &text, err)
	}
}
