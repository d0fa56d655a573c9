package session

import "piclab/kernel/cell"

// Operand says what follows a magic's name.
type Operand int

// The kinds of Operand.
const (
	NoMagic  Operand = iota
	Argument         // the rest of the line, which is not Go
	Code             // Go, from the rest of the line on
	Text             // an argument, and then the rest of the cell, which is not Go
)

// MagicOperand tells a reader of scripts whether a line starts with a magic, and what that takes. It also reports whether the
// line is sound as far as it goes, as prose that happens to start with a magic's name seldom is.
func MagicOperand(line string) (operand Operand, sound bool) {
	if len(line) < 2 || line[0] != '%' {
		return NoMagic, false
	}
	p := nextPart(line)
	switch m := findMagic(p.magic); {
	case m == nil:
		return NoMagic, false
	case m.takesText:
		return Text, p.check() == nil
	case m.takesCode:
		readiness, _ := IsComplete(p.code)
		return Code, readiness != cell.Invalid
	}
	return Argument, p.check() == nil
}
