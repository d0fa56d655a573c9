package output

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"piclab/kernel/internal/content"
)

const (
	tailText   = 16 << 10
	tailChunks = 32
)

// tail keeps the end of a long text, and counts what it has dropped.
type tail struct {
	chunks               []chunk
	size                 int
	lostBytes, lostLines int
}

type chunk struct {
	stream content.Stream
	text   []byte
}

func (t *tail) add(stream content.Stream, text string) {
	if text == "" {
		return
	}
	if n := len(t.chunks); n == 0 || t.chunks[n-1].stream != stream {
		t.chunks = append(t.chunks, chunk{stream: stream})
	}
	last := &t.chunks[len(t.chunks)-1]
	last.text = append(last.text, text...)
	t.size += len(text)
	if t.size > 2*tailText || len(t.chunks) > tailChunks {
		t.trim(tailText)
	}
}

// trim drops text from the front, in whole lines where it can, until limit bytes at most are left.
func (t *tail) trim(limit int) {
	for t.size > limit || len(t.chunks) > tailChunks {
		first := &t.chunks[0]
		n := len(first.text)
		if excess := t.size - limit; excess < n && len(t.chunks) <= tailChunks {
			n = breakAfter(first.text, excess)
		}
		t.lostBytes += n
		t.lostLines += bytes.Count(first.text[:n], []byte("\n"))
		t.size -= n
		if first.text = first.text[n:]; len(first.text) == 0 {
			t.chunks = t.chunks[1:]
		}
	}
}

// breakBefore returns the last start of a line, or failing that of a character, at or before i.
func breakBefore(text string, i int) int {
	if j := strings.LastIndexByte(text[:i], '\n'); j >= 0 {
		return j + 1
	}
	for i > 0 && !utf8.RuneStart(text[i]) {
		i--
	}
	return i
}

// breakAfter returns the first start of a line, or failing that of a character, at or after i > 0.
func breakAfter(text []byte, i int) int {
	if j := bytes.IndexByte(text[i-1:len(text)-1], '\n'); j >= 0 {
		return i + j
	}
	for i < len(text) && !utf8.RuneStart(text[i]) {
		i++
	}
	return i
}
