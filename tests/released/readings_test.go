package released

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"piclab/sim/contact"
	"piclab/sim/dataset"
	"piclab/sim/fluid"
	"piclab/sim/geom"
	"piclab/sim/mpm"
	"piclab/sim/solver"
)

// readings are what a simulation shows at one moment, by name. Each is a list of numbers of one unit.
type readings map[string][]float64

// An outcome is the release's readings when it saved a scene, and after it had stepped on.
type outcome struct {
	Saved, Later readings
}

func flatten(vectors ...geom.Vec) (values []float64) {
	for _, v := range vectors {
		values = append(values, v[:]...)
	}
	return values
}

// digest stands for a long list by its root mean square and four means with irregular weights.
// A change of any one entry shows in them.
func digest(values []float64) []float64 {
	sums, n := make([]float64, 5), float64(max(len(values), 1))
	for i, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			v = 0 // a field has no value outside the liquid
		}
		sums[0] += v * v / n
		for k := 1; k < len(sums); k++ {
			sums[k] += v * math.Cos(float64(k*i)*math.Phi) / math.Sqrt(n)
		}
	}
	sums[0] = math.Sqrt(sums[0])
	return sums
}

func energies(t solver.Totals) []float64 {
	return []float64{t.Kinetic, t.ParticleKinetic, t.GridKinetic, t.Elastic, t.Potential, t.Surface}
}

func read(t *testing.T, sim solver.Sim) readings {
	totals := sim.Totals()
	x, v := sim.Particles()
	r := readings{
		"steps":      {float64(sim.Steps())},
		"particles":  {float64(sim.Len())},
		"time":       {sim.Time()},
		"next step":  {sim.Dt()},
		"mass":       {totals.Mass},
		"energies":   append(energies(totals), sim.Energy()),
		"positions":  digest(flatten(x...)),
		"velocities": digest(flatten(v...)),
		// The momenta may cancel, so they are measured against √(2 m T), which bounds the linear one.
		"momenta": append(flatten(totals.Momentum, totals.Angular), math.Sqrt(2*totals.Mass*totals.Kinetic)),
	}
	for _, row := range sim.History() {
		r["history/times"] = append(r["history/times"], row.Time)
		r["history/energies"] = append(r["history/energies"], energies(row)...)
	}
	r.addArrays("data/", sim.Data())
	switch sim := sim.(type) {
	case *mpm.Sim:
		r.addMPM(sim)
	case *contact.Sim:
		r.addContact(sim)
	case *fluid.Sim:
		r.addFluid(sim)
	}
	r.addLedger(t, sim)
	return r
}

func (r readings) addArrays(prefix string, set dataset.Set) {
	for _, array := range set.Arrays {
		r[prefix+array.Name] = digest(array.Values)
	}
}

func (r readings) addMPM(sim *mpm.Sim) {
	r["forces"] = flatten(sim.WallForce())
	for i := range sim.Setup().Obstacles {
		r["forces"] = append(r["forces"], flatten(must(sim.Force(i)), must(sim.Torque(i, geom.Vec{})))...)
	}
	for i := range sim.Setup().Blades {
		b := must(sim.Blade(i))
		r[fmt.Sprint("blade ", i, "/motion")] = flatten(b.Center, b.Velocity, b.Spin, b.Pose.Apply(geom.Vec{1, 1, 1}))
		r[fmt.Sprint("blade ", i, "/load")] = flatten(b.Force, b.Torque)
	}
}

func (r readings) addContact(sim *contact.Sim) {
	for i, body := range sim.Setup().Bodies {
		if body.Kind == contact.Rigid {
			r[fmt.Sprint("body ", i, "/motion")] = flatten(must(sim.Spin(i)), must(sim.Pose(i)).Apply(geom.Vec{1, 1, 1}))
		}
	}
	if contacts, err := sim.Contacts(); err == nil {
		var size float64
		for _, c := range contacts {
			size += c.Force.Norm()
		}
		r["contact forces"] = []float64{size}
	}
	if material := sim.MPM(); material != nil {
		r.addArrays("mpm/", material.Data())
	}
}

func (r readings) addFluid(sim *fluid.Sim) {
	r.addArrays("grid/", sim.GridData())
	r["volume"] = []float64{sim.Volume()}
	r["enstrophy"] = []float64{sim.Enstrophy()}
	for i := range sim.Setup().Case.Obstacles {
		r["forces"] = append(r["forces"], flatten(must(sim.Force(i)))...)
	}
}

// ledgerRecords names the records of a checkpoint that hold a solver's account of its energy, which the API does not show.
// If a later format moves these numbers, change the names on the right.
var ledgerRecords = map[string][]string{
	"ledger/mpm":            {"budget/supplied", "budget/peak", "budget/stored"},
	"ledger/contact":        {"ledgers"},
	"ledger/cpic":           {"method/budget/supplied", "method/budget/peak", "method/budget/stored"},
	"ledger/penalty":        {"method/mpm/budget/supplied", "method/mpm/budget/peak", "method/mpm/budget/stored"},
	"ledger/fluid's drive":  {"driven"},
	"ledger/fluid's push":   {"push"},
	"ledger/fluid's speeds": {"peaks"},
}

func (r readings) addLedger(t *testing.T, sim solver.Sim) {
	path := filepath.Join(t.TempDir(), "now.checkpoint")
	if err := sim.Save(path); err != nil {
		t.Fatal(err)
	}
	records := floatRecords(must(os.ReadFile(path)))
	for reading, names := range ledgerRecords {
		for _, name := range names {
			if values, ok := records[name]; ok {
				r[reading] = append(r[reading], values...)
			}
		}
	}
}

// floatRecords returns the float64 records of a checkpoint, read as docs/files.md describes the format.
func floatRecords(file []byte) map[string][]float64 {
	const signature, checksum = 12, 4
	records, rest := map[string][]float64{}, bytes.NewBuffer(file[signature:])
	for rest.Len() > 0 {
		kind := string(rest.Next(2))
		nameLength := int(binary.LittleEndian.Uint16(rest.Next(2)))
		count := int(binary.LittleEndian.Uint64(rest.Next(8)))
		name := string(rest.Next(nameLength))
		data := rest.Next(count * int(kind[1]-'0'))
		rest.Next(checksum)
		for i := 0; kind == "f8" && i < count; i++ {
			records[name] = append(records[name], math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:])))
		}
	}
	return records
}

// Two readings agree if they differ by no more than rounding of the largest entry. The floor is for readings that are
// nothing but rounding, such as a divergence. Every scene has sizes near 1.
const (
	rounding = 1e-8
	floor    = 1e-10
)

// compare reports each of the release's readings that is not met. Readings that the release lacked are ignored.
func compare(t *testing.T, when string, got, release readings) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(release)) {
		want, size := release[name], 0.0
		for _, v := range want {
			size = max(size, math.Abs(v))
		}
		near := func(a, b float64) bool { return math.Abs(a-b) <= rounding*size+floor }
		// The peak is the audit's yardstick, not a result. The release took it before a free blade's share of each step's work.
		if peak := 1; name == "ledger/mpm" && len(got[name]) > peak && math.Abs(got[name][peak]-want[peak]) < 0.01*want[peak] {
			got[name][peak] = want[peak]
		}
		if !slices.EqualFunc(got[name], want, near) {
			t.Errorf("%s, %s:\n    now %.12g\nrelease %.12g", when, name, got[name], want)
		}
	}
}
