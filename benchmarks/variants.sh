#!/bin/sh
# Times a scheme and a kernel written in an interpreted cell against their
# built-in twins, on Taylor-Green at 256 x 256. The two flows take steps in turn,
# and each figure is a median over the steps.
#
# PICLAB names a binary to use instead of building one.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if [ -z "${PICLAB:-}" ]; then
	PICLAB=$work/piclab
	go build -C "$(dirname "$0")/.." -o "$PICLAB" ./kernel/cmd/piclab
fi

cat >"$work/variants.go" <<'CELL'
xpic := transfer.Scheme{Name: "XPIC(3) in a cell", ToParticles: func(s *transfer.State) {
	lost, back, onParticles := s.Old(), s.GridTemp(), s.ParticleTemp()
	for k := 1; k < 3; k++ {
		lost.Add(-1, s.Scatter(back, s.Gather(onParticles, lost)))
		s.New().Add(1, lost)
	}
	s.Gather(s.V(), s.New())
}}

quadratic := must(spline.Func(1.5, func(x float64) float64 {
	if x < 0.5 {
		return 0.75 - x*x
	}
	return (1.5 - x) * (1.5 - x) / 2
}))

func race(name string, setups ...fluid.Setup) {
	const steps = 61
	var flows []*fluid.Sim
	for _, setup := range setups {
		setup.Case, setup.Cells = cases.TaylorGreen(), 256
		flows = append(flows, must(fluid.New(setup)))
	}
	times := make([][]float64, 2)
	for range steps {
		for i, flow := range flows {
			start := time.Now()
			if err := flow.Step(ctx); err != nil {
				panic(err)
			}
			times[i] = append(times[i], 1e3*time.Since(start).Seconds())
		}
	}
	sort.Float64s(times[0])
	sort.Float64s(times[1])
	cell, builtIn := times[0][steps/2], times[1][steps/2]
	difference := flows[0].Velocity().Add(-1, flows[1].Velocity()).MaxAbs()
	fmt.Printf("%-22s %5.2f ms a step, built in %5.2f: ratio %.2f, largest difference %.1e\n", name, cell, builtIn, cell/builtIn, difference)
}

race("XPIC(3) from operators", fluid.Setup{Scheme: xpic}, fluid.Setup{Scheme: transfer.XPIC(3)})
race("spline.Func quadratic", fluid.Setup{Scheme: transfer.APIC(), Kernel: quadratic}, fluid.Setup{Scheme: transfer.APIC()})
CELL
"$PICLAB" run "$work/variants.go"
