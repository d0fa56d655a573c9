package session

import (
	"os"
	"path/filepath"
	"strings"

	"piclab/kernel/cell"
)

// view returns src as the evaluator should see it, with all but the Go blanked, and the magic or
// shell line that the cursor is in, if it is not in Go.
func view(src string, offset int) (code string, at *part) {
	blanked := []byte(src)
	for _, p := range split(src) {
		if p.kind == goPart || p.kind == shellPart && goLike(p, offset) {
			continue
		}
		end := p.offset + len(p.source)
		if p.code != "" {
			end = p.offset + strings.Index(p.source, p.magic) + len(p.magic) + len(p.text)
		}
		for i := p.offset; i < end; i++ {
			if blanked[i] != '\n' {
				blanked[i] = ' '
			}
		}
		if p.offset <= offset && offset <= p.offset+len(strings.TrimSuffix(src[p.offset:end], "\n")) {
			at = &p
		}
	}
	return string(blanked), at
}

// goLike reports whether a shell line that is being typed may yet become a negation, as !strings.Has.
func goLike(p part, offset int) bool {
	return offset == p.offset+len(strings.TrimRight(p.source, "\n")) && strings.Contains(p.text, ".") && !strings.ContainsAny(p.text, " /")
}

// Complete lists the ways to finish what stands before a byte offset of src.
func (s *Session) Complete(src string, offset int) cell.Completion {
	if c := completeSymbol(src, offset); len(c.Matches) > 0 {
		return c
	}
	code, p := view(src, offset)
	if p == nil {
		return s.notebook.Complete(code, offset)
	}
	start := strings.LastIndexAny(src[:offset], " \t\n!") + 1
	word := src[start:offset]
	c := cell.Completion{Start: start, End: offset}
	switch {
	case strings.HasPrefix(word, "%"):
		for _, m := range magics {
			if strings.HasPrefix(m.name, word) {
				c.Matches = append(c.Matches, cell.Match{Text: m.name, Kind: "magic", Signature: m.usage})
			}
		}
	case p.magic == "%help":
		c = s.notebook.Complete(word, len(word))
		c.Start, c.End = c.Start+start, c.End+start
	case p.magic == "%load" || p.magic == "%cd" || p.magic == "%%writefile" || p.kind == shellPart:
		c.Matches = completePath(word)
	}
	return c
}

func completePath(prefix string) []cell.Match {
	dir, base := filepath.Split(prefix)
	entries, _ := os.ReadDir(filepath.Clean(dir))
	var matches []cell.Match
	for _, e := range entries {
		name := e.Name()
		if !strings.HasPrefix(name, base) || base == "" && name[0] == '.' {
			continue
		}
		if e.IsDir() {
			name += "/"
		}
		matches = append(matches, cell.Match{Text: dir + name, Kind: "path"})
	}
	return matches
}

// Inspect returns the documentation of what stands at a byte offset of src.
func (s *Session) Inspect(src string, offset int) (text string, ok bool) {
	code, p := view(src, offset)
	if p == nil {
		return s.notebook.Inspect(code, offset)
	}
	if m := findMagic(p.magic); m != nil {
		return m.synopsis() + "\n\n" + m.help, true
	}
	return "", false
}

// IsComplete says whether src can be run as it stands, and if more must follow, its indentation.
func IsComplete(src string) (r cell.Readiness, indent string) {
	parts := split(src)
	for i, p := range parts {
		last := i == len(parts)-1
		switch {
		// A blank line ends a cell magic, as in IPython.
		case strings.HasPrefix(p.magic, "%%") && findMagic(p.magic) != nil && !strings.HasSuffix(strings.TrimRight(src, " \t"), "\n"):
			_, indent = cell.IsComplete(p.code)
			return cell.Incomplete, indent
		case p.check() != nil:
			return cell.Invalid, ""
		case p.kind == shellPart && last && strings.HasSuffix(p.text, `\`):
			return cell.Incomplete, ""
		case p.magic == "%time" || p.magic == "%%time":
			if r, indent := IsComplete(p.code); r != cell.Complete {
				return r, indent
			}
		case p.code != "":
			if r, indent := cell.IsComplete(p.code); r != cell.Complete {
				return r, indent
			}
		}
	}
	return cell.Complete, ""
}
