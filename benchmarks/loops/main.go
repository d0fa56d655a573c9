// Command loops times the programs in testdata as plain cells, beside the Go compiler and CPython.
//
// Each program is a cell that leaves a float64 in result, with a twin in Python whose function run returns the same. For
// the compiler, the statements become the body of main. piclab runs with nothing on its PATH, so it has no toolchain.
//
// Run it from the root of the module: go run ./benchmarks/loops -piclab PROGRAM
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

var (
	piclab = flag.String("piclab", "piclab", "the program that runs the cells")
	python = flag.String("python", "python3", "CPython, or nothing to leave it out")
	only   = flag.String("only", "", "a regular expression for the programs to run")
	rounds = flag.Int("rounds", 5, "how many runs to take the fastest of; CPython has one")
	folder = flag.String("work", "", "a folder that keeps the built programs for the next time")
)

const (
	divider = "// The timed statements:\n"
	report  = "\nfmt.Println(time.Since(start).Seconds(), result)\n"
	pyTimer = "\n\nstart = time.perf_counter()\nresult = run()\nprint(time.perf_counter() - start, result)\n"
)

var packages = map[string]string{
	"math": "math", "cmplx": "math/cmplx", "rand": "math/rand/v2", "geom": "piclab/sim/geom", "mat": "gonum.org/v1/gonum/mat",
}

func main() {
	flag.Parse()
	if err := compare(); err != nil {
		log.Fatal(err)
	}
}

func compare() (err error) {
	if *piclab, err = exec.LookPath(*piclab); err != nil {
		return err
	}
	if *folder == "" {
		if *folder, err = os.MkdirTemp("", "loops"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(*folder)) }()
	}
	wanted, err := regexp.Compile(*only)
	if err != nil {
		return err
	}
	files, _ := filepath.Glob("benchmarks/loops/testdata/*.cell") // The pattern is valid.
	if len(files) == 0 {
		return errors.New("there are no programs here; run this from the root of the module")
	}
	fmt.Printf("%-12s %10s   time over that: %8s %9s %8s\n", "", "go build", "machine", "portable", "CPython")
	var logs [3]float64
	count := 0.0
	for _, file := range files {
		stem := strings.TrimSuffix(file, ".cell")
		if !wanted.MatchString(filepath.Base(stem)) {
			continue
		}
		times, err := measure(stem)
		if err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		fmt.Printf("%-12s %7.1f ms %26.2f %9.1f %8.1f\n", filepath.Base(stem), 1000*times[0], times[1]/times[0], times[2]/times[0], times[3]/times[0])
		for i := range logs {
			logs[i] += math.Log(times[i+1] / times[0])
		}
		count++
	}
	fmt.Printf("%-23s %26.2f %9.1f %8.1f\n", "geometric mean", math.Exp(logs[0]/count), math.Exp(logs[1]/count), math.Exp(logs[2]/count))
	return nil
}

// measure returns the seconds that a program takes compiled, as machine code, with the portable executor, and in CPython.
func measure(stem string) (times [4]float64, err error) {
	base := filepath.Join(*folder, filepath.Base(stem))
	if err := prepare(stem, base); err != nil {
		return times, err
	}
	inCell := func(mode string) *exec.Cmd {
		cmd := exec.Command(*piclab, "run", base+"_cell.go")
		cmd.Env = append(os.Environ(), "PATH=", "PICLAB_LOOPS="+mode)
		return cmd
	}
	var want float64
	for round := range *rounds {
		commands := []*exec.Cmd{exec.Command(base), inCell("machine"), inCell("portable")}
		if round == 0 && *python != "" {
			commands = append(commands, exec.Command(*python, "-I", base+".py"))
		}
		for i, cmd := range commands {
			seconds, result, err := run(cmd)
			if i == 0 {
				want = result
			}
			// Cells must have the compiler's bits. Python has another library of functions.
			if err == nil && result != want && (i < 3 || math.Abs(result/want-1) > 1e-6) {
				err = fmt.Errorf("the result is %v, and the compiler's is %v", result, want)
			}
			if err != nil {
				return times, fmt.Errorf("%v: %w", cmd, err)
			}
			if round == 0 || seconds < times[i] {
				times[i] = seconds
			}
		}
	}
	return times, nil
}

// prepare writes a program's three forms, and builds the one for the compiler unless that has been done.
func prepare(stem, base string) error {
	cell, err := os.ReadFile(stem + ".cell")
	if err != nil {
		return err
	}
	twin, err := os.ReadFile(stem + ".py")
	if err != nil {
		return err
	}
	declarations, statements, _ := strings.Cut(string(cell), divider)
	statements = "start := time.Now()\n" + statements + report
	imports := "import \"fmt\"\nimport \"time\"\n"
	for name, path := range packages {
		if regexp.MustCompile(`\b` + name + `\.[A-Z]\w+[^\w']`).Match(cell) {
			imports += fmt.Sprintf("import %q\n", path)
		}
	}
	for suffix, text := range map[string]string{
		"_cell.go": imports + declarations + statements,
		"_main.go": "package main\n" + imports + declarations + "func main() {\n" + statements + "}\n",
		".py":      "import math, time\n" + string(twin) + pyTimer,
	} {
		if err := os.WriteFile(base+suffix, []byte(text), 0o600); err != nil {
			return err
		}
	}
	if _, err := os.Stat(base); err == nil {
		return nil
	}
	if out, err := exec.Command("go", "build", "-o", base, base+"_main.go").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
}

// run returns the two numbers of the last line that a command prints.
func run(cmd *exec.Cmd) (seconds, result float64, err error) {
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return 0, 0, err
	}
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	_, err = fmt.Sscan(lines[len(lines)-1], &seconds, &result)
	return seconds, result, err
}
