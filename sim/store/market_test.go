package store

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piclab/sim/dataset"
)

func TestWriteSystem(t *testing.T) {
	dir := t.TempDir()
	s := dataset.System{Lower: []dataset.Entry{{Value: 0.1}, {Row: 1, Value: -2e-30}}, Right: []float64{1, 2}}
	if err := WriteSystem(filepath.Join(dir, "a.mtx"), s); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"a.mtx":   "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 0.1\n2 1 -2e-30\n",
		"a_b.mtx": "%%MatrixMarket matrix array real general\n2 1\n1\n2\n",
		"a_x.mtx": "",
	} {
		if got, _ := os.ReadFile(filepath.Join(dir, name)); string(got) != want {
			t.Errorf("%s holds %q, want %q", name, got, want)
		}
	}
	for want, err := range map[string]error{
		"end its name with .mtx":     WriteSystem(filepath.Join(dir, "a.txt"), s),
		"one for each unknown":       WriteSystem(filepath.Join(dir, "b.mtx"), dataset.System{}),
		"outside the lower triangle": WriteSystem(filepath.Join(dir, "c.mtx"), dataset.System{Lower: []dataset.Entry{{Column: 1}}, Right: s.Right}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
