//go:build linux

package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
)

func available() float64 { return availableIn(os.DirFS("/")) }

// availableIn is the least of what the machine has free and what each control group above the
// process has left, which is how containers and batch systems set their limits.
func availableIn(root fs.FS) float64 {
	free := math.Inf(1)
	if kB, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
		free = kB * 1024
	}
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // Without the file there are no groups.
	for line := range strings.Lines(string(groups)) {
		var mount, limitFile, usedKey string
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
			continue
		case fields[1] == "":
			mount, limitFile, usedKey, line = "sys/fs/cgroup", "memory.max", "anon", fields[2]
		case fields[1] == "memory":
			mount, limitFile, usedKey, line = "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss", fields[2]
		default:
			continue
		}
		for dir := path.Join(mount, line); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			if limit, ok := number(root, path.Join(dir, limitFile), ""); ok {
				used, _ := number(root, path.Join(dir, "memory.stat"), usedKey)
				free = min(free, limit-used)
			}
		}
	}
	return max(free, 0)
}

// number reads the number that follows the word key in a file, or its first word if key is empty.
func number(root fs.FS, name, key string) (float64, bool) {
	data, _ := fs.ReadFile(root, name) // A file that is not there sets no limit.
	before := ""
	for word := range strings.FieldsSeq(string(data)) {
		if before == key {
			n, err := strconv.ParseFloat(word, 64)
			return n, err == nil
		}
		before = word
	}
	return 0, false
}
