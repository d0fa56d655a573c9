// Package textfile reads source text however an editor saved it.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxSize is the largest file that Read accepts.
const MaxSize = 512 << 20

// Read returns the decoded text of a file.
func Read(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close() //nolint:errcheck // nothing was written
	tooLarge := fmt.Errorf("%s is larger than the limit of %d MiB", path, MaxSize>>20)
	if info, err := f.Stat(); err == nil && info.Size() > MaxSize {
		return "", tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(f, MaxSize+1))
	if err != nil {
		return "", err
	}
	if len(data) > MaxSize {
		return "", tooLarge
	}
	text, err := Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// Decode turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, into UTF-8 with "\n" line
// ends. It refuses anything else, since a guess at a code page could change a string silently.
func Decode(data []byte) (string, error) {
	width, order := encoding(data)
	if width > 1 {
		var err error
		if data, err = narrow(data, width, order); err != nil {
			return "", err
		}
	}
	text := string(data)
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	for i, r := range text {
		if r == 0 || r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			return "", fmt.Errorf("line %d: byte 0x%02X is not UTF-8 text; save the file as UTF-8", 1+strings.Count(text[:i], "\n"), text[i])
		}
	}
	return strings.TrimSuffix(Clean(text), "\x1a"), nil
}

// Clean removes a leading byte-order mark, and turns CRLF into LF.
func Clean(text string) string {
	return strings.ReplaceAll(strings.TrimLeft(text, "\uFEFF"), "\r\n", "\n")
}

// encoding finds the size and order of data's code units. With no mark, it relies on a notebook or
// a program starting with an ASCII character.
func encoding(data []byte) (width int, order binary.ByteOrder) {
	for _, width := range []int{4, 2} {
		for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			if len(data) < width {
				continue
			}
			if first := unit(data, width, order); first == 0xFEFF || first > 0 && first < utf8.RuneSelf {
				return width, order
			}
		}
	}
	return 1, nil
}

func unit(data []byte, width int, order binary.ByteOrder) rune {
	if width == 2 {
		return rune(order.Uint16(data))
	}
	return rune(order.Uint32(data))
}

// narrow turns UTF-16 or UTF-32 into UTF-8.
func narrow(data []byte, width int, order binary.ByteOrder) ([]byte, error) {
	if len(data)%width != 0 {
		return nil, errors.New("the file ends in the middle of a character; it may be truncated")
	}
	var out []byte
	for ; len(data) > 0; data = data[width:] {
		r := unit(data, width, order)
		if width == 2 && utf16.IsSurrogate(r) && len(data) >= 4 {
			if pair := utf16.DecodeRune(r, unit(data[2:], 2, order)); pair != utf8.RuneError {
				r, data = pair, data[2:]
			}
		}
		if !utf8.ValidRune(r) {
			return nil, fmt.Errorf("line %d is not valid UTF-%d; save the file as UTF-8", 1+bytes.Count(out, []byte("\n")), 8*width)
		}
		out = utf8.AppendRune(out, r)
	}
	return out, nil
}
