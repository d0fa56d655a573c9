package npy

import (
	"strconv"
	"strings"
)

// A literal is a value in Python's syntax, which is that of a header.
type literal struct {
	kind  byte // '(', '[' or '{' for a collection, '\'' for a string, and 0 for a number or a constant
	text  string
	items []literal // a dictionary's keys and values alternate
}

func (l literal) at(key string) literal {
	for i := 0; i+1 < len(l.items); i += 2 {
		if l.items[i].text == key {
			return l.items[i+1]
		}
	}
	return literal{}
}

// sizes reads a shape. Python 2 wrote an L after a long number.
func (l literal) sizes() (shape []int, ok bool) {
	if l.kind == 0 {
		l.items = []literal{l}
	}
	for _, item := range l.items {
		n, err := strconv.Atoi(strings.TrimSuffix(item.text, "L"))
		if err != nil || n < 0 {
			return nil, false
		}
		shape = append(shape, n)
	}
	return shape, len(shape) <= 64
}

// parseLiteral returns the value at the start of a text, and what follows it.
func parseLiteral(text string, depth int) (l literal, rest string, ok bool) {
	const deepest = 32
	text = strings.TrimPrefix(strings.TrimSpace(text), "u") // of Python 2's Unicode strings
	if text == "" || depth > deepest {
		return l, "", false
	}
	if text[0] == '\'' || text[0] == '"' {
		return parseString(text[1:], text[0])
	}
	bracket := strings.IndexByte("([{", text[0])
	if bracket < 0 {
		end := strings.IndexAny(text+" ", ",:)]} \n")
		return literal{text: text[:end]}, text[end:], end > 0
	}
	l.kind, rest = text[0], text[1:]
	for {
		rest = strings.TrimLeft(rest, " \t\r\n,:")
		if after, closed := strings.CutPrefix(rest, ")]}"[bracket:bracket+1]); closed {
			l.text = text[:len(text)-len(after)]
			return l, after, true
		}
		var item literal
		if item, rest, ok = parseLiteral(rest, depth+1); !ok {
			return l, "", false
		}
		l.items = append(l.items, item)
	}
}

func parseString(text string, quote byte) (l literal, rest string, ok bool) {
	var b strings.Builder
	for text != "" && text[0] != quote {
		if strings.HasPrefix(text, `\"`) || strings.HasPrefix(text, `\'`) { // Python lets either be escaped
			b.WriteByte(text[1])
			text = text[2:]
			continue
		}
		c, _, tail, err := strconv.UnquoteChar(text, quote)
		if err != nil {
			return l, "", false
		}
		b.WriteRune(c)
		text = tail
	}
	return literal{kind: '\'', text: b.String()}, text[min(1, len(text)):], text != ""
}
