package released

import (
	"archive/zip"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"piclab/sim/solver"
	"piclab/sim/store"
)

// pinned has the SHA-256 of each file that the release wrote.
var pinned = map[string]string{
	"../../kernel/batch/testdata/released.zip":           "17aeaf9543f38c21f29a5ccc2622903abec62d942bf193f4fa204db36c0015c7",
	"testdata/checkpoints.zip":                           "b5e6e5a21d89f39f4e881d9fa1a523d83f070ce951c739c4fa17ea9a5021de1a",
	"testdata/series.zip":                                "1c9e8af6904b4aa244729bdf0826897eda4bc0f4637f8ae5716bafd9f61ebf1f",
	"../../sim/contact/testdata/format1-heap.checkpoint": "869affe57c8b0abc3201e1665fc23570c7097797cc8e0bae5bd1e34a93f51d57",
	"../../sim/fluid/testdata/format1-bslqb.checkpoint":  "b3aee60acf5c7b21716f1d0063eab9a27ab7afdfcce2f7135ccb315f8e9f8758",
	"../../sim/fluid/testdata/format1-liquid.checkpoint": "83fd964228b1b9648574d1740a529701073b972a1f3da5d94af64373a3383777",
	"../../sim/fluid/testdata/format1-stream.checkpoint": "5310377045158cc13f7865e014ca61aa6cac96b3d3df738a4e93836b7ed60913",
	"../../sim/mpm/testdata/format1-crowded.checkpoint":  "466fd30c61e5bd5bd57c1dce09c55bcebb7c56f67fdad24a41ef74ef305bc6d2",
	"../../sim/mpm/testdata/format1-implicit.checkpoint": "540adda8ca74008ec6d863c4718de17bd481cff4459ea82f51cebc4516e07c34",
	"../../sim/mpm/testdata/format1-tension.checkpoint":  "5ea77297a380296b552401a74f01459d83f1913cd266466040dd8c907c1ae16c",
}

func TestTheReleasesFilesAreUntouched(t *testing.T) {
	for path, want := range pinned {
		if got := fmt.Sprintf("%x", sha256.Sum256(must(os.ReadFile(path)))); got != want {
			t.Errorf("%s is no longer what the release wrote; restore it, and make the code read it", path)
		}
	}
}

// unpack returns a scratch folder with the contents of an archive in testdata.
func unpack(t *testing.T, name string) string {
	archive, folder := must(zip.OpenReader(filepath.Join("testdata", name))), t.TempDir()
	defer archive.Close() //nolint:errcheck // it is only read
	if err := os.CopyFS(folder, archive); err != nil {
		t.Fatal(err)
	}
	return folder
}

func takeSteps(t *testing.T, sim solver.Sim, n int) {
	t.Helper()
	for range n {
		if err := sim.Step(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
}

// forEachScene gives a test the path of each scene's checkpoint, and the release's readings.
func forEachScene(t *testing.T, test func(t *testing.T, s scene, checkpoint string, release outcome)) {
	folder, all := unpack(t, "checkpoints.zip"), scenes()
	if saved := must(fs.Glob(os.DirFS(folder), "*.checkpoint")); len(saved) != len(all) {
		t.Fatalf("the release saved %d scenes, and %d are left", len(saved), len(all))
	}
	for _, s := range all {
		t.Run(s.name, func(t *testing.T) {
			var release outcome
			if err := json.Unmarshal(must(os.ReadFile(filepath.Join(folder, s.name+".json"))), &release); err != nil {
				t.Fatal(err)
			}
			test(t, s, filepath.Join(folder, s.name+".checkpoint"), release)
		})
	}
}

// compareStepped is compare for readings that today's solver has stepped to. The release had the viscous stress on
// obstacles wrong, and the stream's are under three cells across, so its energies need only agree to a
// twentieth of their peak, which is 2.
func (s scene) compareStepped(t *testing.T, when string, got, release readings) {
	t.Helper()
	if s.name != "fluid-stream" {
		compare(t, when, got, release)
		return
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 0.1 }
	if !slices.EqualFunc(got["energies"], release["energies"], near) {
		t.Errorf("%s, the energies are %g, and the release's %g", when, got["energies"], release["energies"])
	}
}

func TestCheckpointsOpenAndStepOn(t *testing.T) {
	forEachScene(t, func(t *testing.T, s scene, checkpoint string, release outcome) {
		sim, err := s.load(t.Context(), checkpoint)
		if err != nil {
			t.Fatal(err)
		}
		compare(t, "when loaded", read(t, sim), release.Saved)
		takeSteps(t, sim, s.steps)
		s.compareStepped(t, "after stepping on", read(t, sim), release.Later)
	})
}

func TestScenesRunAsTheyDid(t *testing.T) {
	forEachScene(t, func(t *testing.T, s scene, _ string, release outcome) {
		sim, err := s.start()
		if err != nil {
			t.Fatal(err)
		}
		takeSteps(t, sim, s.steps)
		s.compareStepped(t, "half way", read(t, sim), release.Saved)
		takeSteps(t, sim, s.steps)
		s.compareStepped(t, "at the end", read(t, sim), release.Later)
	})
}

// The release recorded a frame of these scenes at the start, and one when it saved them.
var recorded = []string{"mpm-plastic", "contact-penalty", "fluid-dam-break"}

func TestARunCarriesItsSeriesOn(t *testing.T) {
	withoutPlain(t)
	checkpoints, folder := unpack(t, "checkpoints.zip"), unpack(t, "series.zip")
	for _, s := range scenes() {
		if !slices.Contains(recorded, s.name) {
			continue
		}
		sim := must(s.load(t.Context(), filepath.Join(checkpoints, s.name+".checkpoint")))
		path, want := filepath.Join(folder, s.name+".pvd"), []float64{0, sim.Time()}
		frames := must(filepath.Glob(filepath.Join(folder, s.name, "*")))
		killed := filepath.Join(folder, s.name, ".piclab-0badf00d-UNFINISHED.tmp")
		if err := os.WriteFile(killed, nil, 0o666); err != nil {
			t.Fatal(err)
		}
		series := must(store.NewSeries(path))
		if !slices.Equal(series.Times(), want) {
			t.Errorf("%s opens with frames at %v, want %v", s.name, series.Times(), want)
		}

		takeSteps(t, sim, 1)
		if err := series.Add(sim); err != nil {
			t.Fatal(err)
		}
		want = append(want, sim.Time())
		if got := must(store.NewSeries(path)).Times(); !slices.Equal(got, want) {
			t.Errorf("%s goes on with frames at %v, want %v", s.name, got, want)
		}
		if _, err := os.Stat(killed); err == nil {
			t.Errorf("%s keeps what a killed write left", s.name)
		}
		for _, frame := range frames {
			if _, err := os.Stat(frame); err != nil {
				t.Errorf("a frame of the release's is lost: %v", err)
			}
		}
	}
}

// withoutPlain gives a test the set-ups that a program of the release's has.
func withoutPlain(t *testing.T) {
	plain = false
	t.Cleanup(func() { plain = true })
}

func TestCheckpointsGoOnWithTheCorrections(t *testing.T) {
	withoutPlain(t)
	forEachScene(t, func(t *testing.T, s scene, checkpoint string, release outcome) {
		sim, err := s.load(t.Context(), checkpoint)
		if err != nil {
			t.Fatal(err)
		}
		if s.name == "mpm-viscous" { // its liquid's rate of strain no longer takes in the solid's velocity
			delete(release.Saved, "data/stress")
		}
		compare(t, "when loaded", read(t, sim), release.Saved)
		takeSteps(t, sim, 3)
	})
}
