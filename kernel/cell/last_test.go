package cell_test

import (
	"testing"

	"piclab/kernel/cell"
)

func TestTheBlankNameReadsTheLastResult(t *testing.T) {
	b := newBook(t)
	b.fail("_ + 1", cell.Compile, "cannot use _ as value")
	b.run("6 * 7", "x := 1")
	b.expect("_ + x", "=> 43")
	b.expect("func kept() int { return _ }\nvar _, y = 0, _\nfor _, _ = range []int{1} { _ = y }\nfloat64(_) / 2", "=> 21.5")
	b.fail(`_ + "a"`, cell.Compile, `_ + "a"`, "float64")
	b.expect("[]any{_, kept()}", "=> [21.5 43]")
	b.expect("len(_)", "=> 2")
	b.run(`strconv.Atoi("5")`, "_;")
	b.expect("_ % 3", "=> 2")

	b.run("type point struct{ x, y int }\ntype pair[T any] struct{}\nfunc (pair[_]) first(_ int) {}\npoint{3, 4}")
	b.run("func (p point) String() string { return fmt.Sprint(p.x + p.y) }")
	b.expect("fmt.Stringer(_)", "=> 7")
	b.expect("_.String()", "=> 7")
	b.run("error(nil)")
	b.expect("_ == nil", "=> true")
	b.run("math.Modf(1.5)")
	b.fail("_", cell.Compile, "cannot use _ as value")
}

func TestACellThatDefinesAFlagRunsTwice(t *testing.T) {
	b := newBook(t)
	b.run(`other := flag.String("piclab-other", "kept", "")`)
	for range 2 {
		b.expect("n := flag.Int(\"piclab-n\", 3, ``)\nvar d time.Duration\nflag.CommandLine.DurationVar(&d, \"piclab-d\", 0, ``)\n"+
			"flag.Set(\"piclab-n\", \"4\")\nflag.Set(\"piclab-other\", \"set\")\nfmt.Sprint(*n, *other)", "=> 4set")
	}
	b.expect(`flag.Lookup("piclab-other").DefValue`, "=> kept")
	b.fail("flag.Bool(\"piclab-n\", true, ``)\nflag.Bool(\"piclab-n\", true, ``)", cell.Panic, "flag redefined")
}
