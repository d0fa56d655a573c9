package report

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"piclab/sim/internal/verify/reference"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

func (r Result) measures() map[string]Measure {
	return map[string]Measure{
		"mass": r.Mass, "momentum": r.Momentum, "angular": r.AngularMomentum, "affine": r.Affine,
		"single": r.SingleParticle, "largest": r.Largest, "order": r.Order, "loss": r.Loss,
		"noise": r.Noise, "vortex": r.TaylorGreen, "energy": r.EnergyLoss,
	}
}

func TestBuiltInSchemes(t *testing.T) {
	card := reference.Must(Judge(t.Context(), transfer.PIC(), transfer.APIC(), transfer.FLIP(1)))
	t.Log(card)
	for i, lacks := range []string{"angular affine", "", "angular affine noise"} {
		r := card.Results[i]
		for name, m := range r.measures() {
			if m.Flagged != strings.Contains(lacks, name) || m.Note != "" {
				t.Errorf("%s: %s is %+v", r.Name, name, m)
			}
		}
		reference.Near(t, r.Name+" largest eigenvalue", r.Largest.Value, 1, 1e-12)
		reference.Near(t, r.Name+" falloff", r.Order.Value, []float64{2, 4, math.Inf(1)}[i], 1e-3)
		reference.Near(t, r.Name+" loss", r.Loss.Value, []float64{1 - 0.82045698, 1 - 0.98473637, 0}[i], 1e-8)
		reference.Near(t, r.Name+" noise", r.Noise.Value, []float64{0, 0, 1}[i], 1e-12)
		reference.Near(t, r.Name+" vortex", r.TaylorGreen.Value, reference.Get[float64](t, "tg_convergence", "regular", r.Name, "L2G", "order"), 1e-8)
	}
	if text := card.String(); strings.Count(text, "✗") < 6 || !strings.Contains(text, "no loss") {
		t.Errorf("the table lacks its flags:\n%s", text)
	}
}

// spoil returns APIC with something done after its transfer to the particles.
func spoil(after func(s *transfer.State)) transfer.Scheme {
	scheme := transfer.APIC()
	scheme.Name = "variant"
	scheme.ToParticles = func(s *transfer.State) {
		s.GatherModes(s.New())
		after(s)
	}
	return scheme
}

func TestCatchesBrokenVariants(t *testing.T) {
	leaky := transfer.APIC()
	leaky.ToGrid = func(s *transfer.State) {
		s.ScatterModes(s.Old())
		s.GridMass().Scale(1 - 1e-7)
	}
	hasty := transfer.APIC()
	hasty.Move = func(s *transfer.State, velocity *particles.Field) { velocity.Add(1+1e-7, s.V()) }
	adrift := transfer.APIC()
	adrift.Move = func(s *transfer.State, velocity *particles.Field) {
		velocity.Set(s.V())
		for p := range s.Len() {
			velocity.Component(0)[p] += 0.3
		}
	}
	slopes := func(k float64) transfer.Scheme {
		return spoil(func(s *transfer.State) { s.Slope(0).Scale(k); s.Slope(1).Scale(k) })
	}
	damped := spoil(func(s *transfer.State) { s.V().Scale(1 - 1e-7) })
	unstretched := spoil(func(s *transfer.State) { clear(s.Slope(0).Component(0)) })
	for _, c := range []struct {
		name          string
		scheme        transfer.Scheme
		part          func(*judge)
		caught, spare string
	}{
		{"is untouched", slopes(1), func(j *judge) { j.conservation(); j.stability(); j.spectra() }, "", "mass momentum angular affine single largest order noise"},
		{"leaks mass", leaky, (*judge).conservation, "mass", ""},
		{"damps velocity", damped, (*judge).conservation, "momentum", "mass"},
		{"damps spin", slopes(1 - 1e-7), (*judge).conservation, "angular", "mass momentum"},
		{"drops a stretch", unstretched, func(j *judge) { j.conservation(); j.stability() }, "affine", "angular single noise"},
		{"feeds its slopes", slopes(1 + 1e-7), (*judge).stability, "single", "noise"},
		{"moves too far", hasty, (*judge).stability, "single", "affine noise"},
		{"amplifies", slopes(1.1), (*judge).spectra, "largest", ""},
		{"damps every wavelength", damped, (*judge).spectra, "order", "largest"},
		{"keeps noise", transfer.AFLIP(1e-3), (*judge).stability, "noise", "affine single"},
		{"does not converge", adrift, (*judge).convergence, "vortex", ""},
		{"gains energy", spoil(func(s *transfer.State) { s.V().Scale(1.002) }), (*judge).energyLoss, "energy", ""},
	} {
		j := judge{Entry: Entry{Scheme: c.scheme}, ctx: t.Context()}
		c.part(&j)
		for name := range strings.FieldsSeq(c.caught + " " + c.spare) {
			if m := j.measures()[name]; m.Flagged != (name == c.caught) || m.Note != "" {
				t.Errorf("a variant that %s: %s is %+v", c.name, name, m)
			}
		}
	}
}

func TestCatchesSlowVariant(t *testing.T) {
	slow := spoil(func(s *transfer.State) { time.Sleep(time.Duration(s.Len()) * 1100) })
	j := judge{Entry: Entry{Scheme: slow}, ctx: t.Context()}
	if j.cost(); !j.Cost.Flagged || j.Cost.Value < 1100 {
		t.Errorf("sleeping 1100 ns a particle gives %+v", j.Cost)
	}
}

func TestExplainsWhatItCannotMeasure(t *testing.T) {
	limited := spoil(func(s *transfer.State) {
		for p, c := range s.Slope(0).Component(1) {
			s.Slope(0).Component(1)[p] = max(-100, min(100, c))
		}
	})
	exploding := spoil(func(s *transfer.State) { s.V().Scale(2) })
	card := reference.Must(Compare(t.Context(), Entry{limited, spline.Linear()}, Entry{Scheme: exploding}))
	t.Log(card)
	first, second := card.Results[0], card.Results[1]
	if m := first.Largest; !math.IsNaN(m.Value) || m.Flagged || !strings.Contains(m.Note, "not linear") {
		t.Errorf("a limiter's eigenvalue is %+v", m)
	}
	if first.Name != "variant, linear" || !(first.TaylorGreen.Value > 0.5) {
		t.Errorf("a limiter is not judged by its flow: %+v", first)
	}
	if m := second.TaylorGreen; !m.Flagged || !strings.Contains(m.Note, "unstable") {
		t.Errorf("an exploding scheme's order is %+v", m)
	}
	if text := card.String(); strings.Count(text, "not linear") != 1 || !strings.Contains(text, "see note") {
		t.Errorf("the table does not explain once:\n%s", text)
	}
}

func TestRefusals(t *testing.T) {
	for want, schemes := range map[string][]transfer.Scheme{
		"no schemes": nil, "order must be": {transfer.APIC(), transfer.XPIC(0)}, "from 1 to 9": {transfer.PolyPIC(10)},
	} {
		_, err := Judge(t.Context(), schemes...)
		reference.Refused(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := Judge(ctx, spoil(func(*transfer.State) { cancel() })); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled card gives %v", err)
	}
}

func BenchmarkJudge(b *testing.B) {
	for _, scheme := range []transfer.Scheme{transfer.APIC(), transfer.XPIC(5)} {
		b.Run(scheme.Name, func(b *testing.B) {
			for b.Loop() {
				reference.Must(Judge(b.Context(), scheme))
			}
		})
	}
}
