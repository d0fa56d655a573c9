package session

import (
	"context"
	"fmt"
	"strings"

	"piclab/kernel/cell"
	"piclab/kernel/output"
	"piclab/kernel/render"
	"piclab/sim/progress"
	"piclab/stdlib/display/control"
	"piclab/stdlib/display/sink"
)

// execution is one request being carried out.
type execution struct {
	*Session
	outlet
	interrupt context.Context
	page      func(string)
	bars      *bars
	result    string // the plain text of the cell's value
	loading   int    // how many files are being loaded, one from another
	// reports print what %time has measured. They are due before the cell's value is shown.
	reports []func()
}

func newExecution(ctx context.Context, s *Session, r Request) *execution {
	out := outlet{s.capture, r.Output, r.Panel}
	return &execution{Session: s, outlet: out, interrupt: ctx, page: r.Page, bars: &bars{emit: out.emit}}
}

// source runs the Go and the magics of src in order, and stops at the first to fail.
// If last is set, nothing follows src in the cell.
func (x *execution) source(name, src string, last bool) error {
	parts := split(src)
	for _, p := range parts {
		if err := p.check(); err != nil {
			return fmt.Errorf("%s:%d: %w", name, p.line, err)
		}
	}
	for i, p := range parts {
		if x.interrupt.Err() != nil {
			return interrupted()
		}
		p.name, p.last = name, last && i == len(parts)-1
		if err := x.part(p); err != nil {
			if _, fromCell := err.(*cell.Error); !fromCell { //nolint:errorlint // a wrapped one has its place already
				err = fmt.Errorf("%s:%d: %w", name, p.line, err)
			}
			return err
		}
	}
	return nil
}

func (x *execution) part(p part) error {
	switch p.kind {
	case magicPart:
		return findMagic(p.magic).run(x, p)
	case shellPart:
		if !negation(p.text, x.notebook.TypeOf) {
			return x.shell(p.text)
		}
		p.code = p.source
	}
	return x.code(p, x.notebook.Run)
}

// context carries the interrupt, and leads a cell's progress, warnings and displays to its output.
func (x *execution) context() context.Context {
	out := x.outlet
	ctx := progress.With(x.interrupt, x.bars.report)
	ctx = progress.WithWarnings(ctx, func(message string) {
		out.print(cell.Stderr, "warning: "+message+"\n")
		if x.warned != nil {
			x.warned(message)
		}
	})
	return sink.With(ctx, out)
}

func (x *execution) cell(p part) cell.Cell {
	out := x.outlet
	return cell.Cell{
		Name:   p.name,
		Source: strings.Repeat("\n", p.line-1) + p.code,
		Stream: func(name cell.Stream, text []byte) { out.print(name, string(text)) },
	}
}

// code evaluates the Go of p, and shows its value if nothing follows it in the cell.
func (x *execution) code(p part, evaluate func(context.Context, cell.Cell) (cell.Result, error)) error {
	ctx := x.context()
	result, err := evaluate(ctx, x.cell(p))
	if err != nil || !p.last || len(result.Values) == 0 {
		return err
	}
	for _, report := range x.reports {
		report()
	}
	return x.showResult(ctx, result.Values)
}

func (x *execution) showResult(ctx context.Context, values []any) error {
	bundles := make([]render.Bundle, len(values))
	var renderErr error
	err := x.notebook.Call(ctx, func() {
		for i := 0; i < len(values) && renderErr == nil; i++ {
			bundles[i], renderErr = x.render(values[i])
		}
	})
	switch {
	case err != nil:
		return err
	case ctx.Err() != nil:
		return interrupted()
	case renderErr != nil:
		return asCellError(renderErr)
	}
	bundles = oneLine(bundles)
	last := len(bundles) - 1
	for _, b := range bundles[:last] {
		x.emit(output.Event{Kind: output.Display, Bundle: b})
	}
	x.emit(output.Event{Kind: output.Result, Bundle: bundles[last]})
	x.result = bundles[last].Text()
	return nil
}

// oneLine joins several values into one bundle, if each is a line of plain text.
func oneLine(bundles []render.Bundle) []render.Bundle {
	var texts []string
	for _, b := range bundles {
		if len(b.Data) > 1 || strings.Contains(b.Text(), "\n") {
			return bundles
		}
		texts = append(texts, b.Text())
	}
	bundles[0].Data[render.Plain] = strings.Join(texts, ", ")
	return bundles[:1]
}

// outlet is where one cell's output goes. It is the cell's sink.Sink.
type outlet struct {
	pipes *capture
	send  func(output.Event)
	panel func(context.Context, control.Panel) render.Bundle // nil without widgets
}

// emit sends e after whatever has been printed so far.
func (o outlet) emit(e output.Event) {
	o.pipes.sync()
	o.send(e)
}

func (o outlet) print(stream cell.Stream, text string) { o.emit(output.Print(stream, text)) }

func (o outlet) show(kind output.Kind, id string, value any) error {
	b, err := o.render(value)
	if err == nil {
		o.emit(output.Event{Kind: kind, ID: id, Bundle: b})
	}
	return err
}

func (o outlet) Show(id string, value any) error   { return o.show(output.Display, id, value) }
func (o outlet) Update(id string, value any) error { return o.show(output.Update, id, value) }
func (o outlet) Clear(wait bool)                   { o.emit(output.Event{Kind: output.Clear, Wait: wait}) }
