package notebook

import (
	"fmt"
	"go/parser"
	"os/exec"
	"regexp"
	"slices"
	"strings"

	"piclab/kernel/session"
)

// Jupytext puts "// " before each line of Go that starts with % or ! and a letter, and before each comment that would then be
// taken for one. On reading, it takes one "// " off all such lines. But people edit scripts, and write comments such as
// "// !ok means failure". So a comment is made a shell command only where that is nearly sure, and in doubt there is a note.

var (
	escapable      = regexp.MustCompile(`^(// |//)*(!\*?|%{1,3})[a-zA-Z]`)
	commentedMagic = regexp.MustCompile(`^// ?(!\*?|%{1,3})[a-zA-Z]`)
	commandWord    = regexp.MustCompile(`^!([\w.+/-]+)(=|$|[\s;|&<>])`)
)

var shellWords = strings.Fields("case cd command copy del dir echo eval exec exit export for if set test type ulimit umask unset until wait while")

func dropSlashes(line string) string { return strings.TrimPrefix(line[len("//"):], " ") }

// restoreMagics uncomments the magics among the lines of a code cell, the first of which has the given number. headed says that
// the script has Jupytext's header, and trusted that the cell's marker vouches for its shell commands.
func (nb *Notebook) restoreMagics(lines []string, first int, headed, trusted bool) {
	var lex lexer
	for i, line := range lines {
		if !lex.quoted() && strings.HasPrefix(line, "//") && escapable.MatchString(line) {
			restore, doubt := lex.judge(dropSlashes(line), headed, trusted)
			if restore {
				lines[i] = dropSlashes(line)
			} else if doubt != "" {
				nb.Notes = append(nb.Notes, fmt.Sprintf("%d: %.60q is left as a comment, since %s", first+i, line, doubt))
			}
		}
		lex.feed(lines[i], false)
	}
}

// judge says whether a comment on the next line stands for its text, and if not, why that might be a surprise.
func (l *lexer) judge(text string, headed, trusted bool) (restore bool, doubt string) {
	operand, sound := session.MagicOperand(text)
	switch {
	case l.text:
		return true, ""
	case strings.HasPrefix(text, "//"):
		return headed, ""
	case !l.atTop():
		return trusted || headed && l.continued && endsExpression(text), ""
	case operand != session.NoMagic:
		return headed || sound, ""
	case text[0] == '%' && headed:
		return false, "piclab has no such magic"
	case text[0] == '%':
		return false, ""
	case trusted, headed && (isCommand(text) || negatedCall.MatchString(text) && endsExpression(text)):
		return true, ""
	case headed:
		return false, "no such program is on the PATH; if it is not a comment, take off its slashes"
	case isCommand(text):
		return false, "the script has no Jupytext header; to run it, take off its slashes"
	}
	return false, ""
}

// endsExpression reports whether a line that starts with an operator is sound as the next part of an expression.
func endsExpression(line string) bool {
	_, err := parser.ParseExpr(strings.TrimRight(line[1:], " ,{&|"))
	return err == nil
}

// isCommand reports whether a line that starts with ! goes on with a program, a word of the shell, or an assignment.
func isCommand(line string) bool {
	m := commandWord.FindStringSubmatch(line)
	if m == nil {
		return false
	}
	_, err := exec.LookPath(m[1])
	return err == nil || m[2] == "=" || strings.Contains(m[1], "/") || slices.Contains(shellWords, m[1])
}

// commentMagics is the inverse of restoreMagics. It reports whether the cell needs to be trusted.
func commentMagics(lines []string) (shell bool) {
	var lex lexer
	for i, line := range lines {
		if !lex.quoted() && escapable.MatchString(line) {
			lines[i] = "// " + line
			shell = shell || line[0] == '!' && !lex.text
		}
		lex.feed(line, false)
	}
	return shell
}
