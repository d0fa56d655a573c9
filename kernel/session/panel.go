package session

import (
	"context"

	"piclab/kernel/cell"
	"piclab/kernel/render"
	"piclab/stdlib/display/control"
)

// HasWidgets makes an outlet a control.Host.
func (o outlet) HasWidgets() bool { return o.panel != nil }

// render is render.Value, with widgets where the front end has them.
func (o outlet) render(value any) (render.Bundle, error) {
	value, err := render.Resolve(value)
	if err != nil {
		return render.Bundle{}, err
	}
	if p, ok := value.(control.Panel); ok && o.HasWidgets() {
		return o.panel(cell.Context(), p), nil
	}
	return render.Value(value)
}

// Draw calls a panel's function as if it were a cell whose output goes to r. Unlike the other methods, it may be called
// from within Request.Panel.
func (s *Session) Draw(ctx context.Context, draw func(), r Request) *cell.Error {
	restore, err := s.capture.redirect(r.Output)
	if err != nil {
		return asCellError(err)
	}
	defer restore()
	x := newExecution(ctx, s, r)
	return asCellError(s.notebook.Callback(x.context(), x.cell(part{line: 1}), draw))
}

// Redraw is Draw between cells. The function reads the end of the file from os.Stdin.
func (s *Session) Redraw(ctx context.Context, draw func(), r Request) *cell.Error {
	if err := s.input.begin(nil, s.capture); err != nil {
		return asCellError(err)
	}
	defer func() { s.input.end(ctx.Err() != nil) }()
	return s.Draw(ctx, draw, r)
}
