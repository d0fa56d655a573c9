package store

import (
	"bufio"
	"fmt"
	"math"

	"piclab/sim/dataset"
	"piclab/sim/internal/base/csvtext"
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

func openSheet(r *input.Reader, o Options) *sheet.Sheet {
	r.Text(o.Encoding)
	_, own := readBeside(r.Name)
	return sheet.Open(r, sheet.Options{Separator: o.Separator, Decimal: o.Decimal, Skip: o.Skip, Own: own})
}

// A csvColumn is numbers unless it shows text before it shows any.
type csvColumn struct {
	values  []float64
	numeric bool
	text    string // says what text it has, and where
	gap     int    // the first line on which it is not finite
}

func csvColumns(r *input.Reader, o Options) columns {
	s := openSheet(r, o)
	all := make([]csvColumn, len(s.Names))
	for i := range all {
		all[i].numeric = s.Numeric[i]
	}
	for rows := 1; ; rows++ {
		fields, ok := s.Next()
		if !ok && rows == 1 {
			r.Warn(s.HeaderLine, "there are no rows below the header")
		}
		if !ok {
			break
		}
		if rows%(1<<20) == 0 { // short numbers take more room than their text
			r.Reserve(16 * float64(rows*len(all)))
		}
		for i, field := range fields {
			if c := &all[i]; c.text == "" {
				c.add(r, s, i, field)
			}
		}
	}
	out := columns{headerLine: s.HeaderLine}
	for i, c := range all {
		switch {
		case c.text != "":
			out.texts = append(out.texts, c.text)
		case c.numeric || s.Names[i] != "":
			out.arrays, out.gaps = append(out.arrays, dataset.Scalars(s.Names[i], c.values)), append(out.gaps, c.gap)
		}
	}
	return out
}

func (c *csvColumn) add(r *input.Reader, s *sheet.Sheet, index int, field string) {
	v, ok := s.Number(index, field)
	switch {
	case ok:
		c.numeric = true
	case sheet.Missing(field):
		v = math.NaN()
	case c.numeric:
		r.FailAt(s.Line(), "%.40q, in column %d (%s), is not a number", s.Text(field), index+1, s.Names[index])
	default:
		c.values, c.text = nil, fmt.Sprintf("%q (such as %.40q on line %d)", s.Names[index], s.Text(field), s.Line())
		return
	}
	if c.values = append(c.values, v); 0*v != 0 && c.gap == 0 {
		c.gap = s.Line()
	}
}
