package render

import (
	"encoding/base64"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"mime"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"

	"piclab/kernel/internal/content"
	"piclab/plots"
	"piclab/stdlib/display"
	"piclab/stdlib/display/plain"
)

// Resolve returns what v asks to be shown as, through a method Display, or else v. It never panics.
func Resolve(v any) (shown any, err error) {
	const maxSteps = 16
	defer recovered(v, &err)
	shown = v
	for range maxSteps {
		if r := reflect.ValueOf(shown); r.Kind() == reflect.Pointer && r.IsNil() {
			return shown, nil
		}
		switch d := plain.Addressed(shown).(type) {
		case interface{ Display() any }:
			shown = d.Display()
		case interface{ Display() display.Bundle }:
			shown = d.Display()
		case interface{ Display() *plots.Figure }:
			shown = d.Display()
		default:
			return shown, nil
		}
	}
	return nil, fmt.Errorf("cannot display %T: its method Display leads to another without end", v)
}

func recovered(v any, err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("cannot display %T: panic: %s", v, plain.Text(r))
	}
}

var mimeType = regexp.MustCompile(`^[a-z0-9][a-z0-9.+_-]*/[a-z0-9][a-z0-9.+_-]*$`)

// forms checks a user's bundle, and encodes it as Jupyter expects.
func forms(given display.Bundle) (Bundle, error) {
	b := text(plain.Text(given.String()))
	for name, data := range given {
		kind, _, err := mime.ParseMediaType(name)
		if err != nil || !mimeType.MatchString(kind) {
			return Bundle{}, fmt.Errorf("cannot display %.60q: it is not a MIME type, such as image/png", name)
		}
		if err := checkSize(kind, data); err != nil {
			return Bundle{}, err
		}
		if b.Data[kind], err = encodeForm(kind, data); err != nil {
			return Bundle{}, fmt.Errorf("cannot display %s: %w", kind, err)
		}
	}
	b.Data[Plain] = plain.Text(b.Data[Plain])
	return b, nil
}

func encodeForm(kind, data string) (string, error) {
	switch {
	case content.IsJSON(kind):
		return data, json.Unmarshal([]byte(data), new(json.RawMessage))
	case kind == SVG:
		return standaloneSVG(data)
	case content.IsText(kind):
		return data, nil
	case strings.HasPrefix(kind, "application/") && kind != "application/pdf" && kind != "application/octet-stream" && utf8.ValidString(data):
		return data, nil // a format that an extension of the front end reads as text
	}
	return base64.StdEncoding.EncodeToString([]byte(data)), nil
}

// standaloneSVG returns markup that a browser can show as an image. That must be sound XML, and name SVG's namespace.
func standaloneSVG(source string) (string, error) {
	d := xml.NewDecoder(strings.NewReader(source))
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	d.Strict = !strings.Contains(source, "<!ENTITY") // Package xml does not read a file's own entities.
	for standalone := ""; ; {
		at := int(d.InputOffset()) + len("<svg")
		token, err := d.Token()
		root, isElement := token.(xml.StartElement)
		switch {
		case errors.Is(err, io.EOF) && standalone != "":
			return standalone, nil
		case errors.Is(err, io.EOF), isElement && standalone == "" && root.Name.Local != "svg":
			return "", errors.New("it must be markup that starts with an element <svg>")
		case err != nil:
			return "", err
		case isElement && standalone == "" && root.Name.Space == "":
			standalone = source[:at] + ` xmlns="http://www.w3.org/2000/svg"` + source[at:]
		case isElement && standalone == "":
			standalone = source
		}
	}
}
