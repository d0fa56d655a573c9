package jupyter

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"piclab/kernel/widgets"
)

// serveComm serves a comm_open, comm_msg or comm_close. While a slider is dragged, only its latest value is drawn: the redraw
// is left to the last of the messages that are waiting.
func (k *kernel) serveComm(ctx context.Context, r request) error {
	var in widgets.Incoming
	err := json.Unmarshal(r.content, &in)
	click := false
	switch {
	case err != nil:
	case r.kind == "comm_open":
		k.board.Opened(in)
	case r.kind == "comm_close":
		k.board.Closed(in)
	default:
		click = k.board.Receive(in)
	}
	if !click && k.nextKind() == "comm_msg" {
		return err
	}
	// An interrupt also stops the redraws that were waiting when it came.
	if at := k.interrupted.Load(); at != nil && r.received.Before(*at) {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, time.Time{})
		defer cancel()
	}
	k.board.Redraw(ctx)
	return err
}

// publishComm sends a widget's message, as an effect of the request that is being served.
func (k *kernel) publishComm(kind string, m widgets.Message) {
	var meta metadata
	if kind == "comm_open" {
		meta.Version = widgets.ProtocolVersion
	}
	// No message is expendable but an update of outputs, which the next one makes good.
	k.publishWith(*k.serving.Load(), kind, meta, m, m.Data.State != nil && m.Data.Method == "update")
}

func (k *kernel) commInfo(c commInfoRequest) (any, error) {
	answer := commInfoReply{ok, map[string]commTarget{}}
	if c.Target == "" || c.Target == widgets.Target {
		for _, id := range k.board.Comms() {
			answer.Comms[id] = commTarget{widgets.Target}
		}
	}
	return answer, nil
}

// retirePanels closes the widgets that a cell showed when it last ran, and those of deleted cells. It returns what identifies
// the cell: its id, if the front end gives that as JupyterLab and VS Code do, and otherwise its source.
func (k *kernel) retirePanels(r request, source string) (owner string) {
	var cells struct {
		ID      string   `json:"cellId"`
		Deleted []string `json:"deletedCells"`
	}
	_ = json.Unmarshal(r.metadata, &cells) // What cannot be read identifies nothing.
	owner = cmp.Or(cells.ID, source)
	k.board.Retire(append(cells.Deleted, owner)...)
	return owner
}
