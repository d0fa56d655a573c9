package session

import (
	"fmt"
	"strings"
	"sync"
	"time"

	"piclab/kernel/cell"
)

// time runs what follows the magic, which may hold shell lines and other magics, and prints how long that took.
func (x *execution) time(p part) error {
	start, cpu := time.Now(), cpuTime()
	report := sync.OnceFunc(func() {
		wall, busy := time.Since(start), cpuTime()-cpu
		x.print(cell.Stdout, fmt.Sprintf("Wall time: %s, CPU time: %s\n", seconds(wall.Seconds()), seconds(busy.Seconds())))
	})
	x.reports = append(x.reports, report)
	if err := x.source(p.name, strings.Repeat("\n", p.line-1)+p.code, p.last); err != nil {
		return asCellError(err) // It has its line already.
	}
	report()
	return nil
}
