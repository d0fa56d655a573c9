package store_test

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/progress"
	"piclab/sim/store"
	"piclab/sim/table"
)

// file writes a scratch file, and returns its path.
func file(t testing.TB, name, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(contents), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func listening(t *testing.T) (context.Context, *string) {
	heard := new(string)
	return progress.WithWarnings(t.Context(), func(message string) { *heard += message + "\n" }), heard
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func wide(text string, order binary.ByteOrder) string {
	data, _ := binary.Append(nil, order, utf16.Encode([]rune(text)))
	return string(data)
}

func TestParticlesAsPeopleSaveThem(t *testing.T) {
	const clean = "x,y,vx,vy\n0.5,-1.25,1500,0\n2,3e-120,-0.125,4\n"
	x, v := []geom.Vec{{0.5, -1.25}, {2, 3e-120}}, []geom.Vec{{1500, 0}, {-0.125, 4}}
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	german := replace(",", ";", ".", ",")
	for name, text := range map[string]string{
		"clean":              clean,
		"byte-order mark":    "\uFEFF" + clean,
		"UTF-16":             wide("\uFEFF"+replace("\n", "\r\n", ",", "\t"), binary.LittleEndian),
		"UTF-16, no mark":    wide(clean, binary.BigEndian),
		"code page":          replace("x,y,", "x (\xb5m),y (\xb5m),"),
		"CR":                 replace("\n", "\r"),
		"CR CR LF":           replace("\n", "\r\r\n") + "\x1a",
		"no last line end":   strings.TrimSpace(clean),
		"decimal commas":     german,
		"sep line":           "sep=;\n" + german,
		"tabs and commas":    replace(",", "\t", ".", ","),
		"blanks and commas":  replace(",", "  ", ".", ","),
		"quoted commas":      "x,y,vx,vy\n\"0,5\",\"-1,25\",1500,0\n2,3e-120,\"-0,125\",4\n",
		"thousands":          strings.Replace(german, "1500", "1.500,0", 1),
		"spaced thousands":   replace("1500", "1\u202f500"),
		"spaces":             replace(",", " , "),
		"aligned":            "  x (m)\ty (m)   vx vy\n" + replace(",", " \t ")[len("x \t y \t vx \t vy\n"):],
		"header case":        replace("x,y,vx,vy", "X,Y,Vel_X,VEL Y"),
		"u and v":            replace("vx,vy", "U [m/s],V [m/s]"),
		"ParaView":           replace("x,y,vx,vy", `"Points:0","Points:1","velocity:0","velocity:1"`),
		"title":              "Run 3, the fine one\nrate,100\n\n" + clean,
		"padded title":       "Run 3;;;\n;;;\n" + german,
		"units row":          replace("vy\n", "vy\nm,m,m/s,m/s\n"),
		"rule and fence":     "```csv\n" + replace("vy\n", "vy\n-,-,---,\n") + "```\n",
		"blank rows":         replace("\n", "\n\n,,,\n"),
		"trailing separator": replace("\n", ",\n"),
		"empty first column": "," + replace("\n", "\n,"),
		"comments":           "# made by hand\n" + replace("0\n2", "0\n# 9,9,9,9\n2"),
		"numpy.savetxt":      "# " + replace(",", " "),
		"Fortran":            "x y vx vy\n 0.5D+00 -.125d1 +1.5E+03 0.\n 2. 0.3000-119 -1.25D-01 4\n",
		"typeset minus":      replace("-1", "−1", "-0", "−0"),
		"labels":             "name,x,y,vx,vy\n\"a, \"\"b\"\"\nc\",0.5,-1.25,1500,0\n5\" pipe,2,3e-120,-0.125,4\n",
		"pandas index":       ",x,y,vx,vy\n0,0.5,-1.25,1500,0\n1,2,3e-120,-0.125,4\n",
	} {
		set, err := store.ReadParticles(t.Context(), file(t, "p.csv", text))
		got, _ := set.Vectors("velocity")
		if err != nil || !slices.Equal(set.Points, x) || !slices.Equal(got, v) {
			t.Errorf("%s: %v, %v, %v", name, set.Points, got, err)
		}
	}
}

func TestColumns(t *testing.T) {
	for _, c := range []struct {
		text, want, warning string
		options             store.Options
	}{
		{text: "1,2\n3,4\n", want: "[{column 1 1 [1 3]} {column 2 1 [2 4]}]"},
		{text: "My run\n1.5 2\n3 4\n", want: "[{My 1 [1.5 3]} {run 1 [2 4]}]"},
		{text: "My run\n1.5 2\n3 4\n", options: store.Options{Skip: 1, Columns: []string{"t", "h"}}, want: "[{t 1 [1.5 3]} {h 1 [2 4]}]"},
		{text: "depth of water\n1,5\n2\n", want: "[{depth of water 1 [1.5 2]}]"},
		{text: "t,h\n0,\n1,NA\n2,#N/A\n3,-nan\n4,inf\n", want: "[{t 1 [0 1 2 3 4]} {h 1 [NaN NaN NaN NaN +Inf]}]"},
		{text: "t,16,32\n0,1,2\n1,3,4\n", want: "[{t 1 [0 1]} {16 1 [1 3]} {32 1 [2 4]}]"},
		{text: ",0,1\n0,5,6\n", want: "[{column 1 1 [0]} {0 1 [5]} {1 1 [6]}]"},
		{text: "t;h\n1,234;2\n", want: "[{t 1 [1.234]} {h 1 [2]}]"},
		{text: "t\th\n1,234\t2\n", options: store.Options{Decimal: '.'}, want: "[{t 1 [1234]} {h 1 [2]}]"},
		{text: "t;h\n1.234;0,5\n", want: "[{t 1 [1234]} {h 1 [0.5]}]", warning: `c.csv:2: "1.234" was read as 1234`},
		{text: "a;b;h\nx;y;1,5\nx;z;2,5\n", want: "[{h 1 [1.5 2.5]}]", warning: `"a" (such as "x" on line 2)`},
		{text: "sieve,h\n0.5-100,1\n0.25-200,2\n", want: "[{h 1 [1 2]}]", warning: `"sieve" (such as "0.5-100" on line 2)`},
		{text: "t,T (\xb0C)\n1,2\n", want: "[{t 1 [1]} {T (°C) 1 [2]}]", warning: "c.csv:1: the text is not UTF-8"},
		{text: "t,\xe2\xfb\n1,2\n", options: store.Options{Encoding: "cp1251"}, want: "[{t 1 [1]} {вы 1 [2]}]"},
		{text: "Run of the week, again\n1 2 # first\n3 4\n", want: "[{column 1 1 [1 3]} {column 2 1 [2 4]}]", warning: "c.csv:1: the line was passed over"},
		{text: "t,h\n", want: "[{t 1 []} {h 1 []}]", warning: "c.csv:1: there are no rows"},
		{text: "t,h\n1,0.125\n2,0.2", want: "[{t 1 [1 2]} {h 1 [0.125 0.2]}]", warning: "c.csv:3: the last line has no end"},
	} {
		ctx, heard := listening(t)
		set, err := store.ReadColumns(ctx, file(t, "c.csv", c.text), c.options)
		if got := fmt.Sprint(set.Arrays); err != nil || got != c.want || !strings.Contains(*heard, c.warning) || c.warning == "" && *heard != "" {
			t.Errorf("%q gave %s, %v, with warnings %q; want %s, with %q", c.text, got, err, *heard, c.want, c.warning)
		}
	}
	set := reference.Must(store.ReadColumns(t.Context(), file(t, "c.csv", "Time (s),h (m),h (ft),t,T\n1,2,3,4,5\n")))
	for name, want := range map[string]float64{"time": 1, "H(ft)": 3, "t": 4, "T": 5} {
		if got, err := set.Column(name); err != nil || got[0] != want {
			t.Errorf("column %q is %v, %v; want %g", name, got, err, want)
		}
	}
	_, err := set.Column("h")
	wantError(t, err, `c.csv, "h" could be any of "h (m)", "h (ft)"`)
	_, err = set.Column("speed")
	wantError(t, err, `c.csv has no numbers named "speed"; it has "Time (s)"`)
}

func npy(header string, data ...float64) string {
	body, _ := binary.Append(nil, binary.LittleEndian, data)
	return "\x93NUMPY\x01\x00" + string(binary.LittleEndian.AppendUint16(nil, uint16(len(header)+1))) + header + "\n" + string(body)
}

func TestBadParticles(t *testing.T) {
	long := "x,y\n" + strings.Repeat("1,2\n", 2000)
	for want, text := range map[string]string{
		`p.csv:1: it has the column "x", but no "y"`:      "x,height\n1,2\n",
		`p.csv:2: it has no columns x and y`:              "title\na,b\n1,2\n",
		`p.csv:1: it has the column "vy", but no "vz"`:    "x,y,z,vx,vy\n1,2,3,4,5\n",
		`p.csv:1: it has 1 positions in 2D, and 1 veloc`:  "x,y,vx,vy,vz\n1,2,3,4,5\n",
		`p.csv:1: "x" and "X" could both be x`:            "x,y,X\n1,2,3\n",
		`p.csv: the column "z" (such as "1 m" on line 2`:  "x,y,z\n1,2,1 m\n",
		`p.csv:3: the row has 1 fields`:                   "x,y\n1,2\n3",
		`p.csv:2: the row has 2 fields, and there are 3`:  "x,y,z\n1,2\n1,2,3\n1,2,3\n1,2,3\n",
		`p.csv:2002: the row has 3 fields`:                long + "1,2,3\n",
		`p.csv:2002: "1O", in column 2 (y), is not a`:     long + "1,1O\n",
		`p.csv:2: "oops", in column 2 (y), is not a`:      "x,y\n1,oops\n1,2\n3,4\n",
		`p.csv:2002: a quote opens here`:                  long + "1,\"2\n",
		`p.csv:3: "y" of particle 1 is missing`:           "x,y\n1,2\n3,\n",
		`p.csv:2: "1.234" could be 1.234 or 1234`:         "x;y\n1.234;2\n",
		`p.csv:2: "1,234" could be 1234 or 1.234`:         "x\ty\n1,234\t2\n",
		`p.csv:3: "0.5" does not have the decimal mark`:   "x;y\n0,5;2\n0.5;2\n",
		`p.csv:1: the line has 2 names, and line 2 has`:   "x,y\n0,5,1,5\n2,5,3,5\n",
		`p.csv: its 4 columns of numbers have no names`:   "1,2,3,4\n",
		`p.csv:1: the line has 2 names, and line 2 has 3`: "x y\n\"1\" 0.1 0.2\n\"2\" 1.1 1.2\n",
		`p.csv: the file is empty`:                        "",
		`p.csv: it has no rows`:                           "\n\n# nothing\n",
		`p.csv:1: this is not text`:                       "PK\x03\x04\x14\x00\x06\x00\x08",
		`p.csv: it ends in the middle of a UTF-16`:        wide("\uFEFFx,y\n1,2\n", binary.LittleEndian)[:15],
		`p.csv:1: the line is longer than the limit`:      strings.Repeat("1,", 1<<20),
		`p.csv:1: the line has more than the limit`:       strings.Repeat("1,", 1<<15) + "\n",
		`p.npy: at byte 94: the file ends too soon`:       npy("{'descr': '<f8', 'fortran_order': False, 'shape': (2, 2), }", 1, 2, 3),
		`p.npy: at byte 78: it says that it has 2000000`:  npy("{'descr': '<f8', 'fortran_order': False, 'shape': (200000000, 3), }"),
		`p.npy: its values have the type '<c16'`:          npy("{'descr': '<c16', 'fortran_order': False, 'shape': (1,), }", 1, 2),
		`p.npy: its header, "{'shape'`:                    npy("{'shape': (1,), 'fortran_order': False, 'descr': }"),
		`p.npz: it is not a .npz file`:                    "PK\x03\x04",
		`p.ply:3: it says that it has 4000000000 of ver`:  "ply\nformat ascii 1.0\nelement vertex 4000000000\n",
		`p.ply:8: the line has too few values`:            "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nend_header\n1 2\n3\n",
	} {
		_, err := store.ReadParticles(t.Context(), file(t, want[:5], text))
		wantError(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := store.ReadParticles(ctx, file(t, "p.csv", long+strings.Repeat("1,2\n", 20000))); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted read gave %v", err)
	}
}

func TestFortranOrder(t *testing.T) {
	set, err := store.ReadParticles(t.Context(), file(t, "p.npy", npy("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 3), }", 1, 4, 2, 5, 3, 6)))
	if err != nil || !slices.Equal(set.Points, []geom.Vec{{1, 2, 3}, {4, 5, 6}}) {
		t.Errorf("got %v, %v", set.Points, err)
	}
}

func TestTablesComeBack(t *testing.T) {
	text, number := table.Text, table.Number
	for _, rows := range [][][]table.Cell{
		{{text("PIC"), {}, text("failed: a; b, \"c\"\nd")}, {text("=1+1"), number(math.Pi), {}}, {text("# 3"), number(-1.234), text(" padded ")}},
		{{text("a b"), text("c d"), text("e")}, {text("f"), text("None"), text("'-g")}},
		{{number(16), number(1), text("x")}, {text("auto"), number(2), {}}, {number(32), number(3), {}}},
		{{text("auto"), number(1), text("x")}, {number(1), number(2), {}}, {number(32), number(3), {}}},
		{{text("16,32"), number(2), text("007")}, {text("1,234"), number(0.5), text("nan")}, {text("1 000"), number(1e300), text("1D3")}},
		{{text("m"), text("s"), text("-")}, {number(1), number(2), number(3)}},
		nil,
	} {
		want := table.Table{Title: "A sweep", Columns: []string{"scheme", "-loss, in all", "run status"}, Rows: rows, Notes: []string{"seed = 7"}}
		path := filepath.Join(t.TempDir(), "t.csv")
		if err := store.WriteTable(path, want); err != nil {
			t.Fatal(err)
		}
		if got, err := store.ReadTable(t.Context(), path); err != nil || fmt.Sprintf("%#v", got) != fmt.Sprintf("%#v", want) {
			t.Errorf("got %v, %v\nwant %v", got, err, want)
		}
		// A spreadsheet saves it in its own way, and leaves the file beside it.
		_ = os.WriteFile(path, []byte("scheme;loss, in all\nPIC;0,5\n"), 0o666)
		if got, err := store.ReadTable(t.Context(), path); err != nil || got.CSV() != "scheme,\"loss, in all\"\nPIC,0.5\n" {
			t.Errorf("saved again, it is %v, %v", got, err)
		}
	}
}
