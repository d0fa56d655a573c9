package rt

import (
	"fmt"
	"io"
	"os"
	"reflect"
)

// write sends text on, unless formatting it has stopped the run.
func write(w io.Writer, text []byte) (int, error) {
	g := current()
	g.poll()
	if file, _ := w.(*os.File); g != nil && (file == os.Stdout || file == os.Stderr) && g.run.ended.Load() && g.run.Late != nil {
		g.run.Late(file, text)
		return len(text), nil
	}
	return w.Write(text)
}

// Print returns the built-in print or println, for arguments that are already in a slice.
func Print(line bool) reflect.Value {
	return reflect.ValueOf(func(args []any) {
		var text []byte
		for _, a := range args {
			text = fmt.Append(text, a)
		}
		if line {
			text = fmt.Appendln(nil, args...)
		}
		_, _ = write(os.Stdout, text) // The built-ins have no way to report an error.
	})
}
