package store

import (
	"bufio"
	"fmt"
	"math"
	"slices"

	"piclab/sim/dataset"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/base/csvtext"
	"piclab/sim/internal/base/label"
	"piclab/sim/store/internal/input"
	"piclab/sim/store/internal/sheet"
)

func writeCSV(w *bufio.Writer, c content) error {
	arrays, err := c.rows()
	if err != nil {
		return err
	}
	names := columnNames(arrays, c.support != onNothing)
	if err := distinct(names); err != nil {
		return err
	}
	var line []byte
	end := func() {
		line[len(line)-1] = '\n'
		put(w, line)
		line = line[:0]
	}
	for _, name := range names {
		line = append(csvtext.AppendText(line, name), ',')
	}
	end()
	for i := range c.n {
		for _, a := range arrays {
			for _, v := range a.Values[i*a.Width:][:a.Width] {
				line = append(csvtext.AppendNumber(line, v), ',')
			}
		}
		end()
	}
	return nil
}

func openSheet(r *input.Reader, o Options) (*sheet.Sheet, provenance) {
	r.Text(o.Encoding)
	about, own := readBeside(r.Name)
	return sheet.Open(r, sheet.Options{
		Separator: o.Separator, Decimal: o.Decimal, Skip: o.Skip, Header: o.Header, Units: o.Units, Rows: o.Rows,
		Comment: o.Comment, Missing: o.Missing, Own: own,
	}), about
}

// labelColumns says which columns the options make text.
func labelColumns(r *input.Reader, names []string, o Options) []bool {
	labels := make([]bool, len(names))
	for _, name := range o.Text {
		found := label.Matches(numbered(slices.Clone(names)), name)
		if found == nil {
			r.FailAt(0, "it has no column %q to keep as Text; it has %q", name, names)
		}
		for _, i := range found {
			labels[i] = true
		}
	}
	return labels
}

// A csvColumn is numbers unless it shows text before it shows any.
type csvColumn struct {
	values  []float64
	numeric bool
	text    string // says what text it has, and where
	gap     int    // the first line on which it is not finite
}

func csvColumns(r *input.Reader, q request) columns {
	s, about := openSheet(r, q.Options)
	all, labels := make([]csvColumn, len(s.Names)), labelColumns(r, s.Names, q.Options)
	for i := range all {
		all[i].numeric = s.Numeric(i)
	}
	for rows := 1; ; rows++ {
		fields, ok := s.Next()
		if !ok && rows == 1 && !s.Own() {
			r.Warn(s.HeaderLine, "there are no rows below the header")
		}
		if !ok {
			break
		}
		r.Reserve(16 * float64(len(all))) // short numbers take more room than their text
		for i, field := range fields {
			if c := &all[i]; c.text == "" && !labels[i] {
				c.add(r, s, i, field)
			}
		}
	}
	out := columns{headerLine: s.HeaderLine, namedByComment: s.NamedByComment, reading: s.Reading(), about: about}
	for i, c := range all {
		switch {
		case labels[i]:
		case c.text != "":
			out.texts = append(out.texts, c.text)
		case c.numeric || s.Names[i] != "":
			out.arrays, out.gaps = append(out.arrays, dataset.Scalars(s.Names[i], c.values)), append(out.gaps, c.gap)
		}
	}
	if r.Ok() {
		out.restoreColumns(q, func(c rune) rune { return c })
	}
	return out
}

func (c *csvColumn) add(r *input.Reader, s *sheet.Sheet, index int, field string) {
	v, ok := s.Number(index, field)
	switch {
	case ok && (c.numeric || !s.IsLabel(index)):
		c.numeric = true
	case s.Missing(field):
		v = math.NaN()
	case c.numeric && sheet.IsFailure(field):
		v = math.NaN()
		r.Warn(s.Line(), "%.40q, in column %d (%s), was read as a missing value, as were any like it", s.Text(field), index+1, s.Names[index])
	case c.numeric && !s.Labels(index):
		r.FailAt(s.Line(), "%.40q, in column %d (%s), is not a number; if it stands for no value, list it under Missing in store.Options",
			s.Text(field), index+1, s.Names[index])
	default:
		c.values, c.text = nil, fmt.Sprintf("%q (such as %.40q on line %d)", s.Names[index], s.Text(field), s.Line())
		return
	}
	c.values = append(c.values, v)
	if !check.Finite(v) && c.gap == 0 {
		c.gap = s.Line()
	}
}
