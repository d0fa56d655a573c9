package sheet

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"piclab/sim/store/internal/input"
)

// grouped matches a number whose thousands are marked off, for each decimal mark.
var grouped = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:[ '’\x{a0}\x{202f}\x{2009}]\d{3})+)(?:\.\d+)?$`),
	',': regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ '’\x{a0}\x{202f}\x{2009}]\d{3})+)(?:,\d+)?$`),
}

func otherMark(mark byte) byte { return '.' + ',' - mark }

// plain reads a number that has the given decimal mark, if any, and no other.
func plain(text string, mark byte) (float64, bool) {
	if strings.IndexByte(text, otherMark(mark)) >= 0 {
		return 0, false
	}
	if mark == ',' {
		text = strings.Replace(text, ",", ".", 1)
	}
	return input.Parse(text)
}

// parse is plain with thousands allowed.
func parse(text string, mark byte) (float64, bool) {
	if v, ok := plain(text, mark); ok || !grouped[mark].MatchString(text) {
		return v, ok
	}
	return plain(strings.Map(func(r rune) rune {
		if r == rune(mark) || strings.ContainsRune("0123456789-−", r) {
			return r
		}
		return -1
	}, text), mark)
}

// readings returns a field's value with a decimal point and with a decimal comma.
func readings(text string) (point, comma float64, byPoint, byComma bool) {
	text = strings.TrimSpace(text)
	point, byPoint = parse(text, '.')
	comma, byComma = parse(text, ',')
	return point, comma, byPoint, byComma
}

func isNumber(text string) bool {
	_, _, byPoint, byComma := readings(text)
	return byPoint || byComma
}

// decimals is what is known of a file's decimal mark.
type decimals struct {
	mark  byte // 0 until a number needs one
	shown bool // by a number that can be read no other way
	given bool // by the user
	usual byte // with the file's separator
}

// learn takes the mark from a field that can be read in one way only.
func (d *decimals) learn(text string) {
	if d.mark != 0 {
		return
	}
	switch _, _, byPoint, byComma := readings(text); {
	case byPoint && !byComma:
		d.mark, d.shown = '.', true
	case byComma && !byPoint:
		d.mark, d.shown = ',', true
	}
}

// learnDecimals looks for the decimal mark in the rows after a line.
func (s *Sheet) learnDecimals(l layout, last int) {
	s.decimals = decimals{mark: byte(s.options.Decimal), given: s.options.Decimal != 0, usual: '.'}
	if l.separator == ';' || l.separator == commaSpace {
		s.decimals.usual = ','
	}
	for _, rec := range l.run {
		for i := 0; rec.line > last && i < min(len(rec.fields), len(s.kinds)); i++ {
			if s.kinds[i].numeric && (!s.kinds[i].labels || !rec.quoted[i]) {
				s.decimals.learn(rec.fields[i])
			}
		}
	}
}

// IsLabel reports whether a field of the current row is in quotes that make it text.
func (s *Sheet) IsLabel(index int) bool {
	field := s.row.fields[index]
	needsQuotes := s.row.quoted[index] && s.splitter.endOfField(field) < len(field)
	return s.row.quoted[index] && (s.own || s.kinds[index].labels || s.quotesAreText && !needsQuotes)
}

// Number reads a field of the current row, given with its index, if it is a number. One that
// could mean two things, or that goes against the rest of the file, is the reader's error.
func (s *Sheet) Number(index int, text string) (float64, bool) {
	if s.Withheld(text) {
		return 0, false
	}
	if s.own {
		v, err := strconv.ParseFloat(text, 64)
		return v, err == nil
	}
	d := &s.decimals
	if c := s.kinds[index]; c.used && !c.numeric { // among labels, one such as 1,2 says nothing of the file
		return plain(text, cmp.Or(d.mark, d.usual))
	}
	if d.mark == 0 && strings.ContainsAny(text, ".,") {
		d.learn(text)
		if d.mark == 0 && isNumber(text) {
			d.mark = d.usual
		}
	}
	mark := cmp.Or(d.mark, ',') // with no mark yet, either serves
	if v, ok := plain(text, mark); ok {
		if math.Abs(v) >= 1<<53 && strings.Trim(text, "+-0123456789") == "" && strconv.FormatFloat(v, 'f', 0, 64) != text {
			s.reader.Warn(s.Line(), input.Rounding+"; to keep %s as it is, set Text in store.Options", text)
		}
		return v, true
	}
	point, comma, byPoint, byComma := readings(text)
	v, ok := point, byPoint
	if d.mark == ',' {
		v, ok = comma, byComma
	}
	twoWays := byPoint && byComma && point != comma && !math.IsNaN(v)
	if _, ungrouped := plain(strings.TrimSpace(text), mark); ungrouped {
		twoWays = false
	}
	switch {
	case !byPoint && !byComma:
		return 0, false
	case !ok:
		s.reader.FailAt(s.Line(), "%q does not have the decimal mark %q of the other numbers; use one mark throughout", text, d.mark)
	case twoWays && d.shown:
		s.reader.Warn(s.Line(), "%q was read as %g, since other numbers have the decimal mark %q", text, v, d.mark)
	case twoWays && !d.given:
		s.reader.FailAt(s.Line(), "%q could be %g or %g; set Decimal in store.Options to '.' or ','", text, point, comma)
	}
	return v, true
}
