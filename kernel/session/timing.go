package session

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"piclab/kernel/cell"
)

var (
	timeitOptions = regexp.MustCompile(`^([ \t]+-([nr][ \t]*\d+|-explain)\b)*`)
	timeitOption  = regexp.MustCompile(`-([nr])\s*(\d+)`)
)

func (x *execution) timeit(p part) error {
	const (
		shortestRun = 0.1 // seconds
		maxCount    = 1_000_000_000
	)
	counts := map[string]int{"r": 5}
	for _, m := range timeitOption.FindAllStringSubmatch(p.text, -1) {
		n, err := strconv.Atoi(m[2])
		if err != nil || n < 1 || n > maxCount {
			return fmt.Errorf("%s: -%s must be from 1 to %d", p.magic, m[1], maxCount)
		}
		counts[m[1]] = n
	}
	repeat, err := x.notebook.Repeat(x.context(), x.cell(p))
	if err != nil {
		return err
	}
	var times []float64 // of one loop, in each run
	loops, settled := max(counts["n"], 1), counts["n"] > 0
	for len(times) < counts["r"] {
		start := time.Now()
		if err := repeat(loops); err != nil {
			return err
		}
		took := time.Since(start).Seconds()
		if settled = settled || took >= shortestRun || loops >= maxCount; settled {
			times = append(times, took/float64(loops))
		} else {
			loops = nextRound(loops)
		}
	}
	mean, deviation := spread(times)
	x.print(cell.Stdout, fmt.Sprintf("%s ± %s per loop (mean ± std. dev. of %s, %s each)\n",
		seconds(mean), seconds(deviation), plural(len(times), "run"), plural(loops, "loop")))
	if strings.Contains(p.text, "--explain") {
		return x.explain(p)
	}
	return nil
}

// explain runs the code once more, and prints the lines that are not compiled.
func (x *execution) explain(p part) error {
	const most = 20
	var report strings.Builder
	switch mode, why := cell.Loops(); {
	case why != nil && mode == cell.Portable:
		fmt.Fprintf(&report, "Loops are run by the portable executor, because %v.\n", why)
	case mode == cell.Portable:
		fmt.Fprintf(&report, "Loops are run by the portable executor, as %s says.\n", cell.LoopsVariable)
	case mode == cell.Interpreted:
		x.print(cell.Stdout, fmt.Sprintf("Every line is interpreted, as %s says.\n", cell.LoopsVariable))
		return nil
	}
	lines, err := x.notebook.Explain(x.context(), x.cell(p))
	if err != nil {
		return err
	}
	if len(lines) == 0 {
		report.WriteString("Every line that ran is compiled.\n")
	} else {
		report.WriteString("In one loop, these lines went through the interpreter's support:\n")
	}
	for _, line := range lines[:min(len(lines), most)] {
		fmt.Fprintf(&report, "%s: %s\n    %s: %s\n", line.Place, line.Text, plural(line.Count, "time"), strings.Join(line.Reasons, "; "))
	}
	if len(lines) > most {
		fmt.Fprintf(&report, "and %s\n", plural(len(lines)-most, "more line"))
	}
	x.print(cell.Stdout, report.String())
	return nil
}

// nextRound steps through 1, 2, 5, 10, 20, 50 and so on.
func nextRound(n int) int {
	if strconv.Itoa(n)[0] == '2' {
		return n / 2 * 5
	}
	return 2 * n
}

func spread(xs []float64) (mean, deviation float64) {
	for _, x := range xs {
		mean += x / float64(len(xs))
	}
	for _, x := range xs {
		deviation += (x - mean) * (x - mean) / float64(len(xs))
	}
	return mean, math.Sqrt(deviation)
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// seconds writes a time to three digits, in a unit that suits it.
func seconds(s float64) string {
	if s >= 999.5 {
		return time.Duration(math.Round(s) * float64(time.Second)).String()
	}
	for _, unit := range []string{"s", "ms", "µs"} {
		if s >= 0.9995 {
			return fmt.Sprintf("%.3g %s", s, unit)
		}
		s *= 1000
	}
	return fmt.Sprintf("%.3g ns", s)
}
