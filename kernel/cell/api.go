package cell

import (
	"piclab/kernel/cell/internal/rt"
	"piclab/kernel/internal/content"
)

// Cell is one piece of source to run.
type Cell struct {
	// Name is what errors and tracebacks call the cell, such as "In [3]" or "script.go".
	Name string
	// Source is Go: imports, declarations and statements in any order, or a whole package main.
	Source string
	// Stream receives what the cell's goroutines print after the cell has ended, and the notes that
	// piclab adds to the cell. While a cell runs it prints to os.Stdout and os.Stderr as any program
	// does. Stream may be called from any goroutine; if it is nil, those files receive everything.
	Stream func(name Stream, text []byte)

	profile *rt.Profile
}

// Stream names an output stream.
type Stream = content.Stream

// The streams.
const (
	Stdout = content.Stdout
	Stderr = content.Stderr
)

// Result is what a cell that ran to its end leaves to be displayed.
type Result struct {
	// Values holds the values of the final expression, and is empty if there is nothing to show.
	Values []any
}

// Kind classifies the ways in which a cell fails.
type Kind string

// The kinds of Error, named as they are shown.
const (
	Compile     Kind = "CompileError"
	Panic       Kind = "Panic"
	Failed      Kind = "Error"
	Interrupted Kind = "Interrupted"
	Exit        Kind = "Exit"
)

// Error is how a cell failed.
type Error struct {
	Kind Kind
	// Message is one line that names the cause.
	Message string
	// Report is the whole account, a line an element: source lines with carets, or the user's frames.
	Report []string
	// Status is the argument of os.Exit when Kind is Exit.
	Status int
}

// Completion lists the texts that may replace the bytes Start to End of the source.
type Completion struct {
	Start, End int
	Matches    []Match
}

// Match is one way to complete a name.
type Match struct {
	Text string
	// Kind is "package", "function", "method", "field", "variable", "constant", "type" or "keyword".
	Kind      string
	Signature string
}

// Name describes something that the notebook has defined.
type Name struct {
	Name string
	// Kind is "variable", "constant", "function" or "type".
	Kind string
	Type string
	// Value is the current value of a variable or constant.
	Value any
}

// Readiness says whether source can be run as it stands.
type Readiness string

// The answers of IsComplete, named as Jupyter names them.
const (
	Complete   Readiness = "complete"
	Incomplete Readiness = "incomplete"
	Invalid    Readiness = "invalid"
)

// Error returns the kind and the message.
func (e *Error) Error() string { return string(e.Kind) + ": " + e.Message }

// Traceback returns the lines that tell how a cell failed.
func (e *Error) Traceback() []string {
	if len(e.Report) == 0 {
		return []string{e.Error()}
	}
	return e.Report
}
