package sweep

import (
	"fmt"
	"slices"
	"strings"

	"piclab/sim/table"
	"piclab/sim/transfer"
)

// A Point is one combination of the axes' values, and what is measured there.
// To read an axis that is not there, or as the wrong type, is a mistake in the
// program: it panics, which fails the point. A Point is for one goroutine.
type Point struct {
	axes     []Axis
	number   int // in the order of the rows, in which the last axis changes fastest
	names    []string
	measured []table.Cell
}

// Float returns the point's value on an axis made by [Floats] or [Ints].
func (p *Point) Float(axis string) float64 {
	a, i := p.find(axis, floats, ints)
	return a.cells[i].Value
}

// Int returns the point's value on an axis made by [Ints].
func (p *Point) Int(axis string) int {
	a, i := p.find(axis, ints)
	return int(a.cells[i].Value)
}

// Text returns the point's value on an axis made by [Texts].
func (p *Point) Text(axis string) string {
	a, i := p.find(axis, texts)
	return a.cells[i].Text
}

// Scheme returns the point's value on an axis made by [Schemes].
func (p *Point) Scheme(axis string) transfer.Scheme {
	a, i := p.find(axis, schemes)
	return a.choices[i].(transfer.Scheme)
}

// Choice returns the point's value on an axis made by [Choices], as in
// p.Choice("kernel").(spline.Kernel).
func (p *Point) Choice(axis string) fmt.Stringer {
	a, i := p.find(axis, choices)
	return a.choices[i]
}

// Index returns the place of the point's value among those of any axis, from 0.
func (p *Point) Index(axis string) int {
	_, i := p.find(axis)
	return i
}

func (p *Point) find(name string, kinds ...kind) (Axis, int) {
	var names []string
	for k, a := range p.axes {
		if names = append(names, a.name); a.name != name {
			continue
		}
		if len(kinds) > 0 && !slices.Contains(kinds, a.kind) {
			panic(fmt.Errorf("the axis %q is read with %s, not with %s", name, a.kind, kinds[0]))
		}
		return a, p.index(k)
	}
	panic(fmt.Errorf("the sweep has no axis %q; it has %q", name, names))
}

func (p *Point) index(axis int) int {
	n := p.number
	for _, a := range p.axes[axis+1:] {
		n /= len(a.cells)
	}
	return n % len(p.axes[axis].cells)
}

// Record puts a number in the point's row. A column takes one value at a point.
func (p *Point) Record(column string, value float64) { p.record(column, table.Number(value)) }

// RecordText puts text in the point's row.
func (p *Point) RecordText(column, text string) { p.record(column, table.Text(text)) }

func (p *Point) record(column string, c table.Cell) {
	switch {
	case column == "" || column == Status:
		panic(fmt.Errorf("a column cannot be called %q", column))
	case slices.ContainsFunc(p.axes, func(a Axis) bool { return a.name == column }):
		panic(fmt.Errorf("%q is an axis, so record the result under another name", column))
	case slices.Contains(p.names, column):
		panic(fmt.Errorf("%q is recorded twice at one point", column))
	}
	p.names, p.measured = append(p.names, column), append(p.measured, c)
}

// String returns the point's values, as in "scheme=APIC, cells=32".
func (p *Point) String() string {
	parts := make([]string, len(p.axes))
	for k, a := range p.axes {
		parts[k] = a.name + "=" + a.cells[p.index(k)].Text
	}
	return strings.Join(parts, ", ")
}
