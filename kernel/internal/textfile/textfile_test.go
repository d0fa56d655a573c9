package textfile

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

func TestEveryEncodingReadsAlike(t *testing.T) {
	const clean = "x := \"é λ 😀 \uFFFD\"\ny := 2\n"
	for name, encoder := range map[string]transform.Transformer{
		"UTF-8":    unicode.UTF8.NewEncoder(),
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder(),
		"UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder(),
		"UTF-32LE": utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM).NewEncoder(),
		"UTF-32BE": utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM).NewEncoder(),
	} {
		for _, mark := range []string{"", "\uFEFF"} {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				saved, _, _ := transform.String(encoder, mark+strings.ReplaceAll(clean, "\n", end))
				if got, err := Decode([]byte(saved)); got != clean {
					t.Errorf("%s, mark %q, line end %q: got %q, %v", name, mark, end, got, err)
				}
			}
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	for data, want := range map[string]string{
		"a\nb := \"caf\xe9\"":         "line 2: byte 0xE9",
		"\xff\xfea\x00b":              "truncated",
		"\xff\xfe\n\x00\x00\xd8a\x00": "line 2 is not valid UTF-16",
		"ELF\x00\x00":                 "byte 0x00",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\x3d\xd8\x00\xde"))
	f.Add([]byte("\xef\xbb\xbfa\r\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Decode(data); err == nil && !utf8.ValidString(text) {
			t.Errorf("decoded to %q", text)
		}
	})
}
