//go:build linux

package memory

import (
	"math"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  float64
	}{
		"machine": {nil, 8000 * 1024},
		"parent group": {map[string]string{
			"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max": "5000\n", "sys/fs/cgroup/job/memory.stat": "file 9\nanon 1200\n",
		}, 3800},
		"version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu:/x\n4:memory:/x\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "700\n",
			"sys/fs/cgroup/memory/memory.stat": "total_rss 100\n",
		}, 600},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 9000 kB\nMemAvailable: 8000 kB\n")}}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := availableIn(root); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestCheck(t *testing.T) {
	if err := Check(64 << 20); err != nil {
		t.Error(err)
	}
	if err := Check(8e15); err == nil || !strings.Contains(err.Error(), "needs 8 PB of memory") {
		t.Errorf("8 PB: %v", err)
	}
	if Check(math.NaN()) == nil {
		t.Error("NaN bytes fit")
	}
}
