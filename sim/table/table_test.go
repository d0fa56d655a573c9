package table_test

import (
	"fmt"

	"piclab/sim/table"
)

func Example() {
	t := table.New("Loss", "scheme", "particles", "1 - λ")
	t.Add(table.Text("PIC"), table.Number(1048576), table.Number(0.181234567))
	t.Add(table.Text("XPIC\n(2)"), table.Number(4), table.Rounded(0.032846, 2), table.Text("extra"))
	t.Add(table.Text("FLIP"))
	t.Notes = append(t.Notes, "FLIP has no eigenvalue.")
	fmt.Println(t)
	// Output:
	// Loss
	// scheme    particles     1 - λ
	// PIC         1048576  0.181235
	// XPIC (2)          4     0.033  extra
	// FLIP
	// FLIP has no eigenvalue.
}

func ExampleRounded() {
	for _, v := range []float64{1, 0.25, 0.99999999, 120.2, 1.0001e-9} {
		fmt.Print(table.Rounded(v, 3).Text, " ")
	}
	// Output: 1 0.25 1.00 120 1.00e-09
}
