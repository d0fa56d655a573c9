package cell

import "context"

// Callback is Call for a function that a cell has left behind, such as a widget's. As Run does, it first waits for what an
// interrupt has left running, and sends c.Stream what the function's goroutines print after it has returned.
func (n *Notebook) Callback(ctx context.Context, c Cell, f func()) error {
	if err := n.awaitLingering(ctx, c); err != nil {
		return err
	}
	return n.run(ctx, c, false, f)
}
