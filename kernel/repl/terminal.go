package repl

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"piclab/internal/atomicfile"
	"piclab/kernel/internal/about"
	"piclab/kernel/session"
)

const indentation = "    "

// terminal edits lines, with completion and a history that lasts between runs.
type terminal struct {
	editor      *liner.State
	cooked, raw liner.ModeApplier
	before      string // the earlier lines of the cell being typed
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

func newTerminal(s *session.Session) *terminal {
	fmt.Println(about.Banner(), "Ctrl-D leaves.")
	t := &terminal{}
	t.cooked = terminalMode()
	t.editor = liner.NewLiner()
	t.raw = terminalMode()
	t.editor.SetCtrlCAborts(true)
	t.editor.SetMultiLineMode(true)
	t.editor.SetTabCompletionStyle(liner.TabPrints)
	t.editor.SetWordCompleter(func(line string, pos int) (head string, words []string, tail string) {
		return complete(s, t.before, line, pos)
	})
	if data, err := os.ReadFile(historyFile()); err == nil {
		_, _ = t.editor.ReadHistory(bytes.NewReader(data)) // a damaged history is only a shorter one
	}
	return t
}

// terminalMode returns the current mode, or nil if it cannot be had.
func terminalMode() liner.ModeApplier {
	mode, err := liner.TerminalMode()
	if err != nil {
		return nil
	}
	return mode
}

// complete serves the Tab key, at a position counted in characters.
func complete(s *session.Session, before, line string, pos int) (head string, words []string, tail string) {
	at := len(string([]rune(line)[:pos]))
	if strings.TrimSpace(line[:at]) == "" {
		// Pasted code brings tabs of its own.
		return line[:at], []string{""}, line[at:]
	}
	c := s.Complete(before+line, len(before)+at)
	if len(c.Matches) == 0 || c.Start < len(before) {
		return line[:at], nil, line[at:]
	}
	for _, m := range c.Matches {
		words = append(words, m.Text)
	}
	return line[:c.Start-len(before)], words, line[c.End-len(before):]
}

func (t *terminal) read(prompt, before, indent string) (string, error) {
	t.before = before
	line, err := t.editor.PromptWithSuggestion(prompt, strings.ReplaceAll(indent, "\t", indentation), -1)
	switch {
	case errors.Is(err, liner.ErrPromptAborted):
		return "", errAbandoned
	case errors.Is(err, io.EOF):
		fmt.Println()
	case strings.TrimSpace(line) != "":
		t.editor.AppendHistory(strings.TrimSpace(line))
	}
	return line, err
}

func (t *terminal) lend() func() {
	apply := func(mode liner.ModeApplier) {
		if mode != nil {
			_ = mode.ApplyMode()
		}
	}
	apply(t.cooked)
	return func() {
		// The prompt would overwrite a last line that has no end. A full width of spaces wraps only
		// if the cursor is not at the margin.
		if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 {
			fmt.Print(strings.Repeat(" ", width), "\r")
		}
		apply(t.raw)
	}
}

func (t *terminal) close() {
	var history bytes.Buffer
	if _, err := t.editor.WriteHistory(&history); err == nil && historyFile() != "" && os.MkdirAll(filepath.Dir(historyFile()), 0o700) == nil {
		_ = atomicfile.Write(historyFile(), history.Bytes()) // the history is a convenience
	}
	_ = t.editor.Close()
}

// historyFile returns "" if the user has no folder for it.
func historyFile() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, about.Name, "history")
}
