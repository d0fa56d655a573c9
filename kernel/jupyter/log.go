package jupyter

import (
	"os"
	"sync/atomic"
)

// maxComplaints bounds the log, which anyone who can reach a port could otherwise fill.
const maxComplaints = 100

// limitedLog passes on its first maxComplaints writes.
type limitedLog struct {
	file   *os.File
	writes atomic.Int64
}

func (l *limitedLog) Write(p []byte) (int, error) {
	switch n := l.writes.Add(1); {
	case n <= maxComplaints:
		return l.file.Write(p)
	case n == maxComplaints+1:
		_, _ = l.file.WriteString("piclab: further faults will not be logged\n")
	}
	return len(p), nil
}
