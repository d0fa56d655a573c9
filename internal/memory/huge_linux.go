package memory

import "golang.org/x/sys/unix"

// adviseHuge covers every huge page that the bytes touch, since an array of a megabyte or two
// seldom holds a whole one. Those pages are all the heap's, whose arenas are aligned to more.
func adviseHuge(start, size uintptr) {
	const page = 2 << 20
	first, end := start&^(page-1), (start+size+page-1)&^(page-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, first, end-first, unix.MADV_HUGEPAGE) // only a hint
}
