package input

import (
	"bufio"
	"bytes"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"piclab/sim/internal/base/label"
)

// wide lists the encodings that a file shows by its byte-order mark, or by its first ASCII character.
var wide = []struct {
	width, low int // bytes in a unit, and which is the lowest
	mark       string
	encoding   encoding.Encoding
}{
	{4, 0, "\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{4, 3, "\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{2, 0, "\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{2, 1, "\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// Text readies a file that starts with text: it finds the encoding and the kind of line end.
// codePage, unless empty, names the one that the file has, such as "Windows-1251".
func (r *Reader) Text(codePage string) {
	r.setCodePage(codePage)
	for _, w := range wide {
		first := r.Peek(w.width)
		if len(first) == w.width && (string(first) == w.mark || first[w.low] != 0 && bytes.Count(first, []byte{0}) == w.width-1) {
			if r.Size%int64(w.width) != 0 {
				r.FailAt(0, "it ends in the middle of a UTF-%d character; it is cut short, or is not text", 8*w.width)
			}
			r.in, r.codePage = bufio.NewReaderSize(w.encoding.NewDecoder().Reader(r.in), int(min(2*r.Size+16, MaxLine))), nil
			break
		}
	}
	if start := r.Peek(MaxLine); bytes.IndexByte(start, '\n') < 0 {
		r.end = '\r'
	}
}

func (r *Reader) setCodePage(name string) {
	key := func(s string) string {
		return strings.NewReplacer("-", "", "ibmcodepage", "", "windowscodepage", "", "windows", "", "cp", "", "latin1", "iso88591").Replace(label.Fold(s))
	}
	if name == "" || strings.HasPrefix(key(name), "utf") {
		return
	}
	for _, e := range charmap.All {
		if page, ok := e.(*charmap.Charmap); ok && key(page.String()) == key(name) {
			r.codePage = page
			return
		}
	}
	r.FailAt(0, "the Encoding %q is unknown; name a code page such as Windows-1251, CP850, ISO-8859-2 or Macintosh, or save the file as UTF-8", name)
}
