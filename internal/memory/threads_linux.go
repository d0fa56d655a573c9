package memory

import (
	"io/fs"
	"os"
	"runtime"
	"syscall"
)

// In a program that is linked with the C library, that makes each thread, and reserves addresses for it: a stack as large as
// ulimit -s, and an arena of 64 MiB for malloc. Go starts threads at any time, and a failure to start one is fatal.

// shareArena has all threads use one arena, if addresses are limited. The C library reads the setting only when a program
// starts, so the program is started again in the same process.
func shareArena() {
	const variable = "MALLOC_ARENA_MAX"
	_, limited := number(root, "proc/self/limits", "Max address space")
	if !linkedWithC || !limited || os.Getenv(variable) != "" {
		return
	}
	if program, err := os.Executable(); err == nil {
		_ = syscall.Exec(program, os.Args, append([]string{variable + "=1"}, os.Environ()...)) // If that fails, the program goes on as it is.
	}
}

// futureStacks returns the bytes that the stacks of threads yet to be started will take.
func futureStacks(root fs.FS) float64 {
	const (
		spareThreads = 8       // beyond GOMAXPROCS: the runtime's own, and those that wait in system calls
		defaultStack = 2 << 20 // where ulimit -s is unlimited
	)
	threads, known := number(root, "proc/self/status", "Threads:")
	if !linkedWithC || !known {
		return 0
	}
	stack, limited := number(root, "proc/self/limits", "Max stack size")
	if !limited {
		stack = defaultStack
	}
	return stack * max(0, float64(runtime.GOMAXPROCS(0)+spareThreads)-threads)
}
