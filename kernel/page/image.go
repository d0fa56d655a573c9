package page

import (
	"encoding/base64"
	"encoding/json"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"piclab/kernel/notebook"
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
