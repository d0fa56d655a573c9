package notebook

import (
	"fmt"
	"strings"
)

// Script returns the notebook as a script in Jupytext's percent format, from which ParseScript gives back all but the outputs.
func (nb *Notebook) Script() ([]byte, error) {
	header, err := nb.headerLines()
	if err != nil {
		return nil, err
	}
	parts := []string{strings.Join(header, "\n")}
	numbered := nb.numbered()
	for i, c := range nb.Cells {
		own := ownOptions{ID: c.ID, Attachments: c.Attachments}
		if numbered {
			own.ID = ""
		}
		text, err := cellText(c, own)
		if err == nil && !readsBack(text, c) {
			own.Quoted = true
			text, err = cellText(c, own)
		}
		if err != nil {
			return nil, fmt.Errorf("cell %d: %w", i+1, err)
		}
		parts = append(parts, text)
	}
	return []byte(strings.Join(parts, "\n\n") + "\n"), nil
}

// numbered reports whether the cells' ids are those that Marshal would give them anyway.
func (nb *Notebook) numbered() bool {
	for i, c := range nb.Cells {
		if c.ID != numberedID(i+1) {
			return false
		}
	}
	return true
}

func cellText(c *Cell, own ownOptions) (string, error) {
	source := string(c.Source)
	var lines []string
	if own.Quoted {
		for line := range strings.Lines(source) {
			quoted, _ := encode(line) // A string can always be encoded.
			lines = append(lines, "// "+strings.TrimSpace(string(quoted)))
		}
	} else {
		start := strings.TrimLeft(source, "\n")
		body := strings.TrimRight(start, " \t\n")
		own.Margins = [2]string{source[:len(source)-len(start)], start[len(body):]}
		if body != "" {
			lines = strings.Split(body, "\n")
		}
		if c.Type == Code {
			own.Shell = commentMagics(lines)
		} else {
			lines = comment(lines)
		}
	}
	first, err := marker(c, own)
	return strings.Join(append([]string{first}, lines...), "\n"), err
}

func comment(lines []string) (commented []string) {
	for _, line := range lines {
		if line == "" {
			commented = append(commented, "//")
		} else {
			commented = append(commented, "// "+line)
		}
	}
	return commented
}

// readsBack reports whether a cell's text gives the cell again, and leaves the next marker alone. A file's reader changes
// carriage returns, and refuses NUL.
func readsBack(text string, c *Cell) bool {
	h, back := header{found: true}, &Notebook{}
	chunks := h.divide(strings.Split(text+"\n\n// %%", "\n"))
	if len(chunks) != 3 || strings.ContainsAny(text, "\r\x00\uFEFF") {
		return false
	}
	back.addChunk(chunks[1], h)
	return back.Cells[0].Type == c.Type && back.Cells[0].Source == c.Source
}
