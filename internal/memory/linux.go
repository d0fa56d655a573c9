//go:build linux

package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Linux has two kinds of limit. The machine and its control groups bound the memory that is resident. ulimit -v, ulimit -d and
// strict overcommit bound the addresses that are mapped, whether or not they have been touched.

var root = os.DirFS("/")

// available returns the bytes that can be allocated. freed says that Go has just given its free pages back.
func available(freed bool) float64 {
	resident, _ := residentRoom(root)
	mapped := min(processRoom(root), commitRoom(root))
	if freed && mapped < resident {
		mapped = max(mapped, largestHole())
	}
	return max(min(resident, mapped), 0)
}

// ceiling returns the most that the heap can ever reach, if the process or its control group has a limit.
func ceiling() float64 {
	_, limit := residentRoom(root)
	return min(limit, processRoom(root))
}

// A hierarchy is where one version of control groups keeps the limits on memory, as the kernel's admin guide describes them.
type hierarchy struct {
	mount string
	// limits are files. Past memory.high a process is not killed, but with no swap it all but stops.
	limits []string
	// held are the keys of memory.stat that count what cannot be dropped: the processes' own memory, and files in tmpfs.
	held []string
}

var (
	version1 = hierarchy{"sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}, []string{"total_rss", "total_shmem"}}
	version2 = hierarchy{"sys/fs/cgroup", []string{"memory.max", "memory.high"}, []string{"anon", "shmem"}}
)

// residentRoom returns the least of what the machine has free and what each control group above the process has left, which
// is how containers and batch systems set their limits. It also returns the least of those limits.
func residentRoom(root fs.FS) (free, limit float64) {
	free, limit = math.Inf(1), math.Inf(1)
	if kB, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
		free = kB * 1024
	}
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // Without the file there are no groups.
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3) // the hierarchy's number, its controllers, and the group
		if len(fields) < 3 {
			continue
		}
		h := version2
		if slices.Contains(strings.Split(fields[1], ","), "memory") {
			h = version1
		} else if fields[1] != "" {
			continue
		}
		for dir := path.Join(h.mount, fields[2]); strings.HasPrefix(dir, h.mount); dir = path.Dir(dir) {
			most, held := h.read(root, dir)
			free, limit = min(free, most-held), min(limit, most)
		}
	}
	return free, limit
}

func (h hierarchy) read(root fs.FS, group string) (limit, held float64) {
	limit = math.Inf(1)
	for _, name := range h.limits {
		if n, ok := number(root, path.Join(group, name), ""); ok {
			limit = min(limit, n)
		}
	}
	if math.IsInf(limit, 1) {
		return limit, 0
	}
	for _, key := range h.held {
		n, _ := number(root, path.Join(group, "memory.stat"), key)
		held += n
	}
	return limit, held
}

// processRoom returns how far the heap can grow under RLIMIT_AS and RLIMIT_DATA, which Slurm passes on from the shell.
func processRoom(root fs.FS) float64 {
	room := math.Inf(1)
	for limitKey, usedKey := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} {
		if limit, ok := number(root, "proc/self/limits", limitKey); ok {
			kB, _ := number(root, "proc/self/status", usedKey)
			room = min(room, forHeap(limit-kB*1024-futureStacks(root)))
		}
	}
	return room
}

// commitRoom returns how far the heap can grow on a machine that does not overcommit.
func commitRoom(root fs.FS) float64 {
	const strict = 2
	if mode, _ := number(root, "proc/sys/vm/overcommit_memory", ""); mode != strict {
		return math.Inf(1)
	}
	limit, _ := number(root, "proc/meminfo", "CommitLimit:")
	committed, _ := number(root, "proc/meminfo", "Committed_AS:")
	return forHeap((limit - committed) * 1024)
}

// forHeap returns the share of some addresses that allocations may take. Go maps its heap in steps of 64 MiB, and keeps tables
// beside it. The rest is for what is allocated unasked.
func forHeap(addresses float64) float64 {
	const reserve = 160 << 20
	return 0.99*addresses - reserve
}

// number reads the number that follows key at the start of a line of a file. A word such as "max" is no number.
func number(root fs.FS, name, key string) (float64, bool) {
	data, _ := fs.ReadFile(root, name) // A file that is not there sets no limit.
	for line := range strings.Lines(string(data)) {
		rest, found := strings.CutPrefix(line, key)
		if words := strings.Fields(rest); found && len(words) > 0 && (key == "" || rest[0] == ' ' || rest[0] == '\t') {
			n, err := strconv.ParseFloat(words[0], 64)
			return n, err == nil
		}
	}
	return 0, false
}
