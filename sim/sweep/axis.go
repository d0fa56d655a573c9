package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"piclab/sim/table"
	"piclab/sim/transfer"
)

// An Axis is a parameter and the values that it takes.
type Axis struct {
	name    string
	kind    kind
	cells   []table.Cell // the values, as the table has them
	choices []fmt.Stringer
}

// kind is the name of the method of Point that reads an axis.
type kind string

const (
	floats  kind = "Float"
	ints    kind = "Int"
	texts   kind = "Text"
	schemes kind = "Scheme"
	choices kind = "Choice"
)

// Floats returns an axis of numbers, which [Point.Float] reads.
func Floats(name string, values ...float64) Axis { return newAxis(name, floats, values, table.Number) }

// Ints returns an axis of whole numbers, such as resolutions or random seeds, which
// [Point.Int] reads.
func Ints(name string, values ...int) Axis {
	return newAxis(name, ints, values, func(n int) table.Cell {
		return table.Cell{Text: strconv.Itoa(n), Value: float64(n), Numeric: true}
	})
}

// Texts returns an axis of text, which [Point.Text] reads. With [Point.Index], the
// texts can stand for the elements of any slice.
func Texts(name string, values ...string) Axis { return newAxis(name, texts, values, table.Text) }

// Schemes returns an axis of transfer schemes, which [Point.Scheme] reads.
func Schemes(name string, values ...transfer.Scheme) Axis { return named(name, schemes, values) }

// Choices returns an axis of things that have names, such as kernels, layouts or
// cases, which [Point.Choice] reads.
func Choices(name string, values ...fmt.Stringer) Axis { return named(name, choices, values) }

func newAxis[T any](name string, k kind, values []T, cell func(T) table.Cell) Axis {
	a := Axis{name: name, kind: k}
	for _, v := range values {
		a.cells = append(a.cells, cell(v))
	}
	return a
}

func named[T fmt.Stringer](name string, k kind, values []T) Axis {
	a := newAxis(name, k, values, func(v T) table.Cell { return table.Text(fmt.Sprint(v)) })
	for _, v := range values {
		a.choices = append(a.choices, v)
	}
	return a
}

func (a Axis) check() error {
	switch {
	case a.name == "":
		return errors.New(`an axis has no name; make it with a call such as sweep.Ints("cells", 16, 32)`)
	case len(a.cells) == 0:
		return fmt.Errorf("the axis %q has no values", a.name)
	case slices.Contains(a.choices, nil):
		return fmt.Errorf("the axis %q has a nil value", a.name)
	}
	seen := map[table.Cell]bool{}
	for _, c := range a.cells {
		switch {
		case math.IsNaN(c.Value):
			return fmt.Errorf("the axis %q has the value NaN", a.name)
		case a.kind == ints && math.Abs(c.Value) >= 1<<53:
			return fmt.Errorf("the axis %q has the value %s, and a table holds whole numbers exactly only below 2^53", a.name, c.Text)
		case seen[c] && a.choices != nil:
			return fmt.Errorf("two values of the axis %q are called %q, so their rows could not be told apart; name them with sweep.Texts, and pick them with Index", a.name, c.Text)
		case seen[c]:
			return fmt.Errorf(`the axis %q has the value %q twice; to repeat a run, add an axis such as sweep.Ints("seed", 1, 2, 3)`, a.name, c.Text)
		}
		seen[c] = true
	}
	return nil
}
