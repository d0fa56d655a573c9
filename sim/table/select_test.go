package table_test

import (
	"fmt"

	"piclab/sim/table"
)

func losses() table.Table {
	t := table.New("", "scheme", "dt", "loss")
	t.Add(table.Text("PIC"), table.Number(0.1), table.Number(0.123456789))
	t.Add(table.Text("APIC"), table.Rounded(0.1, 20), table.Number(0.01))
	t.Add(table.Text("PIC"), table.Number(0.1000001))
	return t
}

func ExampleTable_Numbers() {
	for _, column := range []string{"loss", "scheme", "gain"} {
		fmt.Println(losses().Numbers(column))
	}
	// Output:
	// [0.123456789 0.01 NaN] <nil>
	// [] row 1 of the column "scheme" is the text "PIC", not a number
	// [] the table has no column "gain"; it has ["scheme" "dt" "loss"]
}

func ExampleTable_Where() {
	kept, _ := losses().Where("dt", table.Number(0.1))
	fmt.Println(kept.Texts("scheme"))
	_, err := losses().Where("dt", table.Text("0.1"))
	fmt.Println(err)
	// Output:
	// [PIC APIC] <nil>
	// no row has "0.1" in the column "dt", whose values include: 0.1, 0.1000001
}

func ExampleTable_GroupBy() {
	for _, columns := range [][]string{{"scheme"}, {"dt"}} {
		groups, _ := losses().GroupBy(columns...)
		for _, g := range groups {
			fmt.Println(g.Title, "has", len(g.Rows))
		}
	}
	// Output:
	// PIC has 2
	// APIC has 1
	// dt = 0.1 has 2
	// dt = 0.100000 has 1
}
