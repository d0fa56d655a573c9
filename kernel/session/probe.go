package session

import (
	"os"
	"runtime"
	"strings"
)

// takeReadLock closes done once it has held f's read lock.
func takeReadLock(f *os.File, done chan<- struct{}) {
	defer close(done)
	if conn, err := f.SyscallConn(); err == nil {
		_ = conn.Read(func(uintptr) bool { return true })
	}
}

// readerIsWaiting confirms that takeReadLock waits for the lock, and that a read waits for data. On a
// busy machine either may merely not have had its turn, which must not lead to a prompt.
func readerIsWaiting() bool {
	stacks := make([]byte, 256<<10)
	for {
		n := runtime.Stack(stacks, true)
		if n < len(stacks) || n >= 64<<20 {
			stacks = stacks[:n]
			break
		}
		stacks = make([]byte, 4*n)
	}
	var probe, reader bool
	for stack := range strings.SplitSeq(string(stacks), "\n\n") {
		has := func(text string) bool { return strings.Contains(stack, text) }
		probe = probe || has("[semacquire") && has("session.takeReadLock(")
		reader = reader || (has("[IO wait") || has("[syscall")) && has("os.(*File).read(") && !has("session.(*capture).read(")
	}
	return probe && reader
}
