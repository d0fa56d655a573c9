package converge

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"piclab/sim/internal/base/check"
	"piclab/sim/table"
)

// A Norm names a measure of error.
type Norm string

// A Study is errors against resolution.
type Study struct {
	Title  string // what was run, such as the case
	Label  string // what sets this study apart from its peers, such as the scheme
	Cells  []int  // across the domain, rising
	Series []Series
}

// A Series is one norm's error at each of a study's resolutions.
type Series struct {
	Norm   Norm
	Errors []float64
}

// New returns a study of a user's own errors. It needs two or more rising
// resolutions, and for each series one finite, non-negative error at each.
func New(label string, cells []int, series ...Series) (*Study, error) {
	if err := check.Resolutions(cells); err != nil {
		return nil, err
	}
	if len(series) == 0 {
		return nil, errors.New("the study has no errors; give it at least one converge.Series")
	}
	s := &Study{Label: label, Cells: slices.Clone(cells)}
	for _, one := range series {
		if len(one.Errors) != len(cells) {
			return nil, fmt.Errorf("%q has %d errors for %d resolutions; give one for each", one.Norm, len(one.Errors), len(cells))
		}
		if s.Errors(one.Norm) != nil {
			return nil, fmt.Errorf("two series are named %q; give each its own Norm", one.Norm)
		}
		for i, e := range one.Errors {
			if !(e >= 0) || math.IsInf(e, 0) {
				return nil, fmt.Errorf("%q is %g at %d cells; errors must be finite and not negative", one.Norm, e, cells[i])
			}
		}
		s.Series = append(s.Series, Series{one.Norm, slices.Clone(one.Errors)})
	}
	return s, nil
}

// Norms lists the study's norms.
func (s *Study) Norms() []Norm {
	var norms []Norm
	for _, one := range s.Series {
		norms = append(norms, one.Norm)
	}
	return norms
}

// Errors returns a norm's error at each resolution, or nil if the study lacks it.
func (s *Study) Errors(norm Norm) []float64 {
	for _, one := range s.Series {
		if one.Norm == norm {
			return one.Errors
		}
	}
	return nil
}

// Fit returns the least-squares line through log error against log cells, as
// error ≈ constant × cells^-order. Both are NaN if the study lacks the norm or an
// error is zero.
func (s *Study) Fit(norm Norm) (order, constant float64) { return fit(s.Cells, s.Errors(norm)) }

// Order returns the order of [Study.Fit].
func (s *Study) Order(norm Norm) float64 {
	order, _ := s.Fit(norm)
	return order
}

// FinestOrder returns the order between the two finest resolutions.
func (s *Study) FinestOrder(norm Norm) float64 {
	errs := s.Errors(norm)
	order, _ := fit(s.Cells[max(0, len(s.Cells)-2):], errs[max(0, len(errs)-2):])
	return order
}

func fit(cells []int, errs []float64) (order, constant float64) {
	if len(cells) < 2 || len(errs) != len(cells) || !(slices.Min(errs) > 0) {
		return math.NaN(), math.NaN()
	}
	x, y := make([]float64, len(cells)), make([]float64, len(cells))
	for i, n := range cells {
		x[i], y[i] = math.Log(float64(n)), math.Log(errs[i])
	}
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	return -slope, math.Exp(intercept)
}

// Table lists the errors, with the orders below them.
func (s *Study) Table() table.Table {
	t := table.New(s.Label, "cells")
	if s.Title != "" {
		t.Title = s.Title + ": " + s.Label
	}
	for _, n := range s.Cells {
		t.Add(table.Number(float64(n)))
	}
	fitted, finest := []table.Cell{table.Text("fitted order")}, []table.Cell{table.Text("finest pair")}
	for _, one := range s.Series {
		t.Columns = append(t.Columns, string(one.Norm))
		for i := range s.Cells {
			cell := table.Text("")
			if i < len(one.Errors) {
				cell = number("%.4e", one.Errors[i])
			}
			t.Rows[i] = append(t.Rows[i], cell)
		}
		fitted = append(fitted, number("%.2f", s.Order(one.Norm)))
		finest = append(finest, number("%.2f", s.FinestOrder(one.Norm)))
	}
	t.Add(fitted...)
	t.Add(finest...)
	return t
}

func number(format string, v float64) table.Cell {
	return table.Cell{Text: fmt.Sprintf(format, v), Value: v, Numeric: true}
}

// String returns the study's table as text.
func (s *Study) String() string { return s.Table().String() }
