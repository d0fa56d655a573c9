package page

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"piclab/kernel/notebook"
	"piclab/kernel/render"
)

const maxImage = 32 << 20

var imageTypes = map[string]string{
	".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".gif": "image/gif", ".webp": "image/webp", ".svg": "image/svg+xml",
}

// embed returns a data URI for an image that is attached to c, or is a file.
func embed(address, dir string, c *notebook.Cell) (uri string, ok bool) {
	if strings.HasPrefix(address, "data:image/") {
		return address, true
	}
	if unescaped, err := url.PathUnescape(address); err == nil {
		address = unescaped
	}
	if name, attached := strings.CutPrefix(address, "attachment:"); attached && c != nil {
		for mime, raw := range c.Attachments[name] {
			var data notebook.Text
			if strings.HasPrefix(mime, "image/") && json.Unmarshal(raw, &data) == nil {
				return "data:" + mime + ";base64," + string(data), true
			}
		}
		return "", false
	}
	mime := imageTypes[strings.ToLower(filepath.Ext(address))]
	path := filepath.Join(dir, filepath.FromSlash(address))
	if info, err := os.Stat(path); mime == "" || err != nil || !info.Mode().IsRegular() || info.Size() > maxImage {
		return "", false
	}
	data, err := os.ReadFile(path)
	return "data:" + mime + ";base64," + base64.StdEncoding.EncodeToString(data), err == nil
}

// media returns the element for a bundle's picture, sound, film or PDF. A drawing is an image, in which no script runs.
func media(b render.Bundle) (markup string, ok bool) {
	for _, mime := range append([]string{render.SVG, render.PNG}, slices.Sorted(maps.Keys(b.Data))...) {
		data := b.Data[mime]
		if data == "" {
			continue
		}
		if mime == render.SVG {
			data = base64.StdEncoding.EncodeToString([]byte(data))
		}
		uri, text := "data:"+mime+";base64,"+data, html.EscapeString(b.Text())
		switch kind, _, _ := strings.Cut(mime, "/"); {
		case kind == "image" && b.Metadata[mime].Width > 0:
			return fmt.Sprintf(`<img alt="%s" width="%d" height="%d" src="%s">`, text, b.Metadata[mime].Width, b.Metadata[mime].Height, uri), true
		case kind == "image":
			return fmt.Sprintf(`<img alt="%s" src="%s">`, text, html.EscapeString(uri)), true
		case kind == "audio" || kind == "video":
			return fmt.Sprintf(`<%s controls src="%s">%s</%[1]s>`, kind, uri, text), true
		case mime == "application/pdf":
			return fmt.Sprintf(`<a download="output.pdf" href="%s">%s</a>`, uri, text), true
		}
	}
	return "", false
}
