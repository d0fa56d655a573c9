package plots

import (
	"errors"

	"piclab/sim/report"
)

// DissipationAgainstCost draws what the schemes of a report card lose against what they cost: for a
// still vortex, from the spectrum, and for the running Taylor-Green flow. A scheme that has no
// positive value in a panel is named in that panel's title.
func DissipationAgainstCost(card *report.Card) *Figure {
	if card == nil || len(card.Results) == 0 {
		return failed(errors.New("the report card is nil or empty"))
	}
	panel := func(title, label string, loss func(report.Result) float64) *Figure {
		f := New().LogLog().XLabel("cost (ns per particle and step)").YLabel(label)
		var missing []string
		for i, r := range card.Results {
			s := series{name: r.Name, x: []float64{r.Cost.Value}, y: []float64{loss(r)}, radius: markerRadius * 1.2, open: true}
			s.restyle(i)
			timed := s.x[0] > 0 && finite(s.x[0])
			if timed && s.y[0] > 0 && finite(s.y[0]) {
				f.add(s)
				continue
			}
			missing, f.series = append(missing, r.Name), append(f.series, &s) // the two legends stay the same
			if timed {                                                        // and so do the two axes of cost
				f.x.take(&f.plot.X, r.Name, s.x, true)
			}
		}
		if len(missing) > 0 {
			title += "\n(no value to plot for " + joined(missing...) + ")"
		}
		return f.Title(title)
	}
	return Panels(2,
		panel("A still vortex, 5 cells across", "loss 1 − λ in one transfer", func(r report.Result) float64 { return r.Loss.Value }),
		panel("Taylor-Green vortices in motion", "share of energy lost", func(r report.Result) float64 { return r.EnergyLoss.Value }),
	).Title("Dissipation against cost")
}
