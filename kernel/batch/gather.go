package batch

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"piclab/internal/atomicfile"
	"piclab/kernel/runner"
	"piclab/sim/sweep"
	"piclab/sim/table"
	"piclab/stdlib/display/plain"
)

// statusUnfinished is the exit status of a gathering that finds no point failed, but some not done.
const statusUnfinished = 3

// origins are the last columns of the file, which the terminal does not get. Like the status, they
// have names that no variable can have.
var origins = []string{"random seed", "piclab version", "point folder"}

func (t *tracked) status() string {
	switch {
	case t.queued:
		return "queued"
	case t.record == nil:
		return "not run"
	case t.record.done():
		return "done"
	}
	return "failed: " + t.record.Failure
}

// gather writes the table, reports on the points, and returns how the sweep stands.
func (s *driver) gather(interrupted bool) error {
	results, err := s.results()
	if err != nil {
		return err
	}
	whole := s.table(results)
	if err := atomicfile.Write(s.out.table(), []byte(whole.CSV())); err != nil {
		return err
	}
	done, failed := s.those(func(t *tracked) bool { return t.record.done() }), s.those(func(t *tracked) bool { return t.record != nil && !t.record.done() })
	if !s.Quiet && len(done) > 0 {
		shown := table.New("", whole.Columns[:len(whole.Columns)-len(origins)]...)
		for _, row := range whole.Rows {
			row = row[:len(shown.Columns)]
			row[len(row)-1].Text, _, _ = strings.Cut(row[len(row)-1].Text, ":") // the causes follow
			shown.Add(row...)
		}
		shown, _ = plain.Table(shown)
		_, _ = fmt.Fprintln(s.stdout, shown)
	}
	s.report(done, failed)
	queued := len(s.those(isQueued))
	summary := fmt.Sprintf("%d of %s done", len(done), count(len(s.points), "point"))
	for i, n := range []int{len(failed), queued, len(s.points) - len(done) - len(failed) - queued} {
		if n > 0 {
			summary += fmt.Sprint(", ", n, " ", []string{"failed", "queued", "not run"}[i])
		}
	}
	summary += "; the table is in " + filepath.Join(s.Folder, filepath.Base(s.out.table()))
	switch {
	case len(done) == len(s.points):
		s.say("%s", summary)
	case interrupted:
		return &runner.Failure{Status: runner.StatusInterrupted, Message: "interrupted with " + summary}
	case len(failed) > 0:
		return &runner.Failure{Status: 1, Message: summary}
	case s.Gather:
		return &runner.Failure{Status: statusUnfinished, Message: summary}
	case len(done)+queued < len(s.points):
		summary += "\nSlurm would take no more jobs; to submit the rest, repeat the command later, or without --no-wait"
		return &runner.Failure{Status: statusUnfinished, Message: summary}
	default:
		s.say("%s\nto bring it up to date: piclab sweep --gather '%s'", summary, strings.ReplaceAll(s.Folder, "'", `'\''`))
	}
	return nil
}

// report prints the warnings and the failures, of which the points' records and the table have all.
func (s *driver) report(done, failed []*tracked) {
	const most = 20
	warned := slices.DeleteFunc(slices.Clone(done), func(t *tracked) bool { return len(t.record.Warnings) == 0 })
	for _, t := range warned[:min(len(warned), most)] {
		s.complain("warning: %v: %s", t.point, strings.Join(t.record.Warnings, "\n  "))
	}
	if len(warned) > most {
		s.complain("warning: %d more points gave warnings", len(warned)-most)
	}
	for _, t := range failed[:min(len(failed), most)] {
		s.complain("%v %s\n  see %s", t.point, t.status(), filepath.Join(s.Folder, "points", t.id))
	}
	if slices.ContainsFunc(failed, func(t *tracked) bool { return strings.Contains(strings.ToLower(t.record.Failure), "no such file") }) {
		s.complain("note: each point runs in a folder of its own; name the files that it reads with --input")
	}
	for _, note := range s.notes {
		s.complain("warning: %s", note)
	}
}

// results returns the names of the variables to gather: by default, in the order of their declarations.
func (s *driver) results() ([]string, error) {
	found := map[string]bool{}
	for _, t := range s.points {
		if t.record.done() {
			for _, v := range t.record.Values {
				found[v.Name] = true
			}
		}
	}
	var names []string
	for _, name := range slices.Concat(s.Results, s.plan.Declared, slices.Sorted(maps.Keys(found))) {
		chosen := slices.Contains(s.Results, name) || len(s.Results) == 0 && found[name] && !slices.Contains(s.plan.Parameters, name)
		if chosen && len(found) > 0 && !found[name] {
			return nil, fmt.Errorf("-r %s: no point ends with a number, text or truth value of that name; they have %s, and they are kept",
				name, strings.Join(slices.Sorted(maps.Keys(found)), ", "))
		}
		if chosen && !slices.Contains(names, name) && !slices.ContainsFunc(s.plan.Axes, func(a Axis) bool { return a.Name == name }) {
			names = append(names, name)
		}
	}
	return names, nil
}

func (s *driver) table(results []string) table.Table {
	var t table.Table
	numeric := make([]bool, len(s.plan.Axes)) // only a run can tell whether 007 is a number
	for k, a := range s.plan.Axes {
		t.Columns = append(t.Columns, a.Name)
		numeric[k] = slices.ContainsFunc(s.points, func(p *tracked) bool { v, _ := p.record.find(a.Name); return v.Number })
	}
	t.Columns = slices.Concat(t.Columns, results, []string{sweep.Status}, origins)
	for _, p := range s.points {
		var row []table.Cell
		for k, parameter := range p.parameters {
			row = append(row, value{Text: parameter.Value, Number: numeric[k]}.cell())
		}
		for _, name := range results {
			v, _ := p.record.find(name)
			row = append(row, v.cell())
		}
		t.Add(append(row, table.Text(p.status()), table.Number(float64(p.seed)), table.Text(s.plan.Version), table.Text("points/"+p.id))...)
	}
	return t
}

// cell keeps as text a whole number that a float64 would round.
func (v value) cell() table.Cell {
	text := strings.TrimSpace(v.Text)
	x, err := strconv.ParseFloat(text, 64)
	if _, notWhole := strconv.ParseUint(strings.TrimLeft(text, "+-"), 10, 64); !v.Number || err != nil || notWhole == nil && max(x, -x) >= 1<<53 {
		return table.Text(v.Text)
	}
	return table.Number(x)
}
