package display_test

import (
	"context"
	"errors"
	"io"
	"os"
	"reflect"
	"testing"

	"piclab/stdlib/display"
	"piclab/stdlib/display/plain"
	"piclab/stdlib/display/sink"
)

func ExampleTable() {
	display.Table([]string{"scheme", "cells", "loss"}, [][]any{{"PIC", 64, 0.25}, {"APIC", 128, 1.0 / 3}})
	// Output:
	// scheme  cells      loss
	// PIC        64      0.25
	// APIC      128  0.333333
}

func ExampleLive() {
	status := display.NewLive()
	for step := range 2 {
		status.Show(step) // in a notebook, each replaces the last
	}
	// Output:
	// 0
	// 1
}

type event struct {
	call, id string
	value    any
}

type recorder struct {
	events []event
	fail   error
}

func (r *recorder) Show(id string, v any) error {
	r.events = append(r.events, event{"show", id, v})
	return r.fail
}

func (r *recorder) Update(id string, v any) error {
	r.events = append(r.events, event{"update", id, v})
	return r.fail
}

func (r *recorder) Clear(wait bool) { r.events = append(r.events, event{"clear", "", wait}) }

func record(t *testing.T) *recorder {
	r := new(recorder)
	sink.Install(func() context.Context { return sink.With(t.Context(), r) })
	t.Cleanup(func() { sink.Install(nil) })
	return r
}

func TestCallsReachTheCellsSink(t *testing.T) {
	r := record(t)
	display.Show(1, "two")
	display.Markdown("*a*")
	display.LaTeX("x")
	display.HTML("<b>")
	display.Table([]string{"h"}, nil)
	display.Clear()
	display.ClearNow()
	want := []event{
		{"show", "", 1}, {"show", "", "two"}, {"show", "", sink.Markdown("*a*")},
		{"show", "", sink.LaTeX("x")}, {"show", "", sink.HTML("<b>")},
		{"show", "", plain.Rows{Headers: []string{"h"}}}, {"clear", "", true}, {"clear", "", false},
	}
	if !reflect.DeepEqual(r.events, want) {
		t.Errorf("got %v, want %v", r.events, want)
	}
}

func TestLiveUpdatesItsOwnDisplay(t *testing.T) {
	r := record(t)
	var a, b display.Live
	a.Markdown("1")
	b.HTML("2")
	a.LaTeX("3")
	b.Table(nil, nil)
	idA, idB := r.events[0].id, r.events[1].id
	want := []event{
		{"show", idA, sink.Markdown("1")}, {"show", idB, sink.HTML("2")},
		{"update", idA, sink.LaTeX("3")}, {"update", idB, plain.Rows{}},
	}
	if idA == "" || idA == idB || !reflect.DeepEqual(r.events, want) {
		t.Errorf("got %v", r.events)
	}
}

func TestFailureIsReportedAndLeavesNothingToUpdate(t *testing.T) {
	read, write, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func(f *os.File) { os.Stderr = f }(os.Stderr)
	os.Stderr = write
	r, live := record(t), display.NewLive()
	r.fail = errors.New("no data")
	live.Show(1)
	r.fail = nil
	live.Show(2)
	_ = write.Close()
	if got, _ := io.ReadAll(read); string(got) != "display: no data\n" || r.events[1].call != "show" {
		t.Errorf("stderr %q, events %v", got, r.events)
	}
}
