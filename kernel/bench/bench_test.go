package bench_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"strings"
	"testing"

	"piclab/kernel/bench"
)

func run(ctx context.Context, args string) (string, error) {
	var out strings.Builder
	err := bench.Run(ctx, strings.Fields(args), &out)
	return out.String(), err
}

func TestPrintsTheBaselinesLine(t *testing.T) {
	format := regexp.MustCompile(`^\{"particles":\d+,"particle_steps_per_second":[1-9]\d*,"kinetic_energy":\d\.\d{12}e[+-]\d\d\}\n$`)
	// The vortices' energy is ρ/2 times the volume times 1/2 in 2D, or 1/4 in 3D.
	for args, want := range map[string][2]float64{
		"mac --dim 2 --cells 64 --steps 2 --json": {16384, 3 * math.Pi * math.Pi},
		"--json -dim=3 mac -cells 32 -steps 1":    {262144, 3 * math.Pi * math.Pi * math.Pi},
	} {
		line, err := run(t.Context(), args)
		var got struct {
			Particles float64
			Energy    float64 `json:"kinetic_energy"`
		}
		if err != nil || !format.MatchString(line) || json.Unmarshal([]byte(line), &got) != nil {
			t.Fatalf("%s printed %q, with error %v", args, line, err)
		}
		if got.Particles != want[0] || math.Abs(got.Energy/want[1]-1) > 0.01 {
			t.Errorf("%s: %+v, want %v", args, got, want)
		}
	}
}

// The energies are those that benchmarks/baseline/mpm.cpp prints.
func TestMPMHasTheBaselinesEnergy(t *testing.T) {
	for args, want := range map[string]float64{"mpm --dim 2 --cells 64 --steps 400 --json": 6.877377978013e-03, "mpm --dim 3 --cells 16 --steps 200 --json": 1.137789375399e-03} {
		line, err := run(t.Context(), args)
		var got struct {
			Energy float64 `json:"kinetic_energy"`
		}
		if err != nil || json.Unmarshal([]byte(line), &got) != nil || !(math.Abs(got.Energy/want-1) < 1e-10) {
			t.Errorf("%s printed %q, with error %v; want the energy %v", args, line, err, want)
		}
	}
}

func TestMessages(t *testing.T) {
	t.Setenv("PICLAB_SIMD", "portable")
	for args, want := range map[string]string{
		"mac --cells 4 --steps 1": "portable", "-h": "Usage:",
	} {
		if out, err := run(t.Context(), args); err != nil || !strings.Contains(out, want) {
			t.Errorf("%q printed %q, with error %v", args, out, err)
		}
	}
	for args, want := range map[string]string{
		"": "name the benchmark", "mpm --cells 10": "multiple of 4", "mpm --material jam": "corotated, fluid", "mac --material snow": "for the mpm",
		"mac 2 64": "no benchmark", "mac --dim 4": "use 2 or 3",
		"mac --cells 0": "--cells is 0", "mac --steps -1": "--steps is -1", "mac --fast": "not defined", "mac --cells 9999999": "of memory",
	} {
		if out, err := run(t.Context(), args); out != "" || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q printed %q, with error %v", args, out, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := run(ctx, "mac"); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gives %v", err)
	}
}
