package lower

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/traefik/yaegi/interp"

	"piclab/kernel/cell/internal/loops/core"
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/cell/internal/rtype"
)

// pendingBody is a function's body, which takes effect once the whole unit has compiled.
type pendingBody struct {
	of   *rt.Func
	body *rt.Body
	// name and core are the function as yaegi gets it. A native one has neither.
	name string
	core *core.Function
	// statements marks the cell's statements and their closures.
	statements bool
	once       bool
}

// findSymbols gives a function the symbols that its text names.
func (u *unit) findSymbols(fn *core.Function) {
	fn.Symbols = map[string]core.Symbol{}
	frames := 0
	for word := range strings.FieldsFuncSeq(fn.Text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '.' }) {
		word, _, _ = strings.Cut(word, ".") // A field may have any name.
		if symbol, ok := u.symbols[word]; ok {
			fn.Symbols[word] = symbol
		} else if word == ownFrame.text {
			frames++
		}
	}
	// Every function declares its frame, and sets frame.At.
	fn.UsesFrame = frames > 2
}

// interpret has yaegi compile the functions that it does not hand over, and installs them all. A function keeps its
// interpreter alive, with every symbol there, and a method lives for ever. So the statements, whose symbols lead
// to the cell's variables and its value, have an interpreter apart from the declarations.
func (u *unit) interpret() {
	u.handOver()
	for _, statements := range []bool{false, true} {
		u.compile(slices.DeleteFunc(slices.Clone(u.bodies), func(p pendingBody) bool { return p.body.Code != nil || p.statements != statements }))
	}
	for _, p := range u.bodies {
		p.of.SetBody(p.body)
	}
}

// compile gives the bodies their code, from one interpreter that has only the symbols they name.
func (u *unit) compile(bodies []pendingBody) {
	if len(bodies) == 0 {
		return
	}
	var file strings.Builder
	file.WriteString("package core\nimport . \"symbols\"\n")
	symbols := map[string]reflect.Value{}
	for _, p := range bodies {
		file.WriteString(p.core.Text)
		for name, symbol := range p.core.Symbols {
			symbols[name] = symbol.Value
		}
	}
	in := interp.New(interp.Options{Stdout: io.Discard, Stderr: io.Discard})
	if err := in.Use(interp.Exports{"symbols/symbols": symbols}); err != nil {
		panic(err)
	}
	if _, err := in.Eval(file.String()); err != nil {
		panic(explain(err, file.String()))
	}
	compiled := in.Symbols("core")["core"]
	for _, p := range bodies {
		p.body.Code = rtype.BodyOf(compiled[p.name])
	}
}

// explain adds the line of the file that one of yaegi's errors is about.
func explain(err error, file string) string {
	lines, line := strings.Split(file, "\n"), 0
	if _, scanErr := fmt.Sscanf(err.Error(), "%d:", &line); scanErr == nil && line > 0 && line <= len(lines) {
		return fmt.Sprintf("%v, in %q", err, lines[line-1])
	}
	return err.Error()
}
