// Package symbol is the form in which the generated tables list compiled packages.
package symbol

// Package lists the compiled names of one package. The linker lays the tables out, so they cost
// nothing at start-up.
type Package struct {
	Path, Name string
	Symbols    []Symbol
}

// Symbol is a function, a pointer to a variable, a nil pointer to a type, or the value of a constant
// that differs between platforms.
type Symbol struct {
	Name  string
	Value any
}
