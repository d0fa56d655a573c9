package table_test

import (
	"fmt"
	"math"

	"piclab/sim/table"
)

func runs() table.Table {
	text, number := table.Text, table.Number
	t := table.New("", "scheme", "Error (m)")
	t.Add(text("PIC"), number(10))
	t.Add(text("FLIP"), text("diverged"))
	t.Add(text("PIC"), number(math.NaN()))
	t.Add(text("APIC"), number(1))
	t.Add(text("NA"), number(3))
	t.Add(text("PIC"), number(2))
	t.Add(text("PIC"), number(9))
	t.Add(text("APIC"))
	return t
}

func ExampleTable_SortBy() {
	sorted, _ := runs().SortBy("-error")
	fmt.Println(sorted.Texts("error"))
	sorted, _ = runs().SortBy("scheme", "error")
	fmt.Println(sorted.Texts("error"))
	// Output:
	// [10 9 3 2 1 diverged NaN ] <nil>
	// [1  diverged 2 9 10 NaN 3] <nil>
}

func ExampleTable_Aggregate() {
	fmt.Println(runs().Aggregate([]string{"scheme"}, table.Count("error"), table.Mean("error"), table.Median("error"), table.StdErr("error")))
	whole, _ := runs().Aggregate(nil, table.Sum("error"), table.Min("error"), table.Max("error"), table.Std("error"))
	fmt.Print(whole.CSV())
	// Output:
	// scheme  count error  mean error  median error  stderr error
	// PIC               3           7             9       2.51661
	// FLIP              0         NaN           NaN           NaN
	// APIC              1           1             1           NaN
	// Rows left out, with no scheme: 1.
	// Values of error passed over as missing: 3. They include the text ["diverged"]. <nil>
	// sum error,min error,max error,std error
	// 25,1,10,4.183300132670378
}

func ExampleTable_Join() {
	costs := table.New("", "Error (m)", "scheme")
	costs.Add(table.Number(0.5), table.Text("APIC"))
	costs.Add(table.Number(0.25), table.Text("NA"))
	fmt.Println(runs().Join(costs, "scheme"))
	all, _ := runs().LeftJoin(costs, "scheme")
	fmt.Println(all.Numbers("Error (m) 2"))
	fmt.Println(runs().Join(costs, "error"))
	// Output:
	// scheme  Error (m)  Error (m) 2
	// APIC            1          0.5
	// APIC                       0.5
	// Rows left out, with no match in scheme: 6. <nil>
	// [NaN NaN NaN 0.5 NaN NaN NaN 0.5] <nil>
	//  no rows match in ["error"]: the first table starts with 10, and the second with 0.5
}

func ExampleTable_With() {
	t, _ := losses().With("steps", []float64{10, 20, 30})
	fmt.Println(t.Keep([]bool{false, true, true}))
	// Output:
	// scheme                      dt  loss  steps
	// APIC    0.10000000000000000555  0.01     20
	// PIC                   0.100000           30 <nil>
}
