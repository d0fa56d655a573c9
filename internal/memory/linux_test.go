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
		"version 1, with tmpfs and a second controller": {map[string]string{
			"proc/self/cgroup": "4:cpu,memory:/x\n", "sys/fs/cgroup/memory/x/memory.limit_in_bytes": "700\n",
			"sys/fs/cgroup/memory/x/memory.stat": "total_rss_huge 7\ntotal_rss 100\ntotal_shmem 50\n",
		}, 550},
		"memory.high, with tmpfs": {map[string]string{
			"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "5000\n", "sys/fs/cgroup/memory.high": "4000\n",
			"sys/fs/cgroup/memory.stat": "anon_thp 3\nanon 1200\nfile 900\nshmem 800\n",
		}, 2000},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 9000 kB\nMemAvailable: 8000 kB\n")}}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got, _ := residentRoom(root); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestLimitsOnAddresses(t *testing.T) {
	system := func(addresses, data, overcommit string) fstest.MapFS {
		return fstest.MapFS{
			"proc/self/limits":              {Data: []byte("Max data size  " + data + "  unlimited  bytes\nMax address space  " + addresses + "  unlimited  bytes\n")},
			"proc/self/status":              {Data: []byte("VmSize:\t 2000 kB\nVmData:\t 1000 kB\n")},
			"proc/meminfo":                  {Data: []byte("CommitLimit: 9000000 kB\nCommitted_AS: 4000000 kB\n")},
			"proc/sys/vm/overcommit_memory": {Data: []byte(overcommit + "\n")},
		}
	}
	for want, root := range map[float64]fstest.MapFS{
		math.Inf(1):              system("unlimited", "unlimited", "0"),
		forHeap(3e9 - 2000*1024): system("3000000000", "4000000000", "1"),
		forHeap(2e9 - 1000*1024): system("unlimited", "2000000000", "0"),
		forHeap(5000000 * 1024):  system("unlimited", "unlimited", "2"),
	} {
		if got := min(processRoom(root), commitRoom(root)); got != want {
			t.Errorf("got %v, want %v", got, want)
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
