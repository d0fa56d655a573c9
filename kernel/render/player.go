package render

import (
	_ "embed"
	"fmt"
	"html"
	"regexp"
)

//go:embed player.js
var playerSource string

var commentsAndIndents = regexp.MustCompile(`(?m)^[ \t]*(//.*\n)?`)

// withPlayer adds to an animated PNG a form that can be paused and stepped. A front end that does not trust the notebook
// removes the handler, and keeps the image. A script element would not do: not every front end lets one find its own place.
func withPlayer(b Bundle) Bundle {
	size := b.Metadata[PNG]
	return with(b, HTML, fmt.Sprintf(
		`<div class="piclab-player"><img alt="%s" width="%d" style="max-width:100%%" onload="%s" src="data:image/png;base64,%s"></div>`,
		html.EscapeString(b.Text()), size.Width, html.EscapeString(commentsAndIndents.ReplaceAllString(playerSource, "")), b.Data[PNG]))
}
