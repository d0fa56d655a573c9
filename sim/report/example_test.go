package report_test

import (
	"context"
	"fmt"

	"piclab/sim/report"
	"piclab/sim/transfer"
)

func ExampleJudge() {
	card, err := report.Judge(context.Background(), transfer.RPIC())
	if err != nil {
		panic(err)
	}
	r := card.Results[0]
	fmt.Printf("%s: loses angular momentum %v, loses affine fields %v, falloff order %.0f\n",
		r.Name, r.AngularMomentum.Flagged, r.Affine.Flagged, r.Order.Value)
	// Output: RPIC: loses angular momentum false, loses affine fields true, falloff order 2
}
