package memory

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unsafe"
)

func TestAllOfALargeArrayIsAdvised(t *testing.T) {
	values := Huge[int32](1 << 18)
	if len(values) != 1<<18 || slices.Max(values) != 0 {
		t.Fatalf("there are %d values, up to %d", len(values), slices.Max(values))
	}
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	_, unsupported := os.Stat("/sys/kernel/mm/transparent_hugepage")
	first, advised := uintptr(unsafe.Pointer(&values[0])), false
	var start, end uintptr
	for line := range strings.Lines(string(maps)) {
		var lo, hi uintptr
		if _, err := fmt.Sscanf(line, "%x-%x ", &lo, &hi); err == nil {
			start, end = lo, hi
		} else if strings.HasPrefix(line, "VmFlags:") && start <= first && first+4<<18 <= end {
			advised = slices.Contains(strings.Fields(line), "hg")
		}
	}
	if advised != (unsupported == nil) {
		t.Errorf("advised is %v, and looking for huge pages gave the error %v", advised, unsupported)
	}
}
