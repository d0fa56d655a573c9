package jupyter

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"time"
)

// stdinPatience is how long a client that allows input has to connect its stdin channel.
const stdinPatience = 2 * time.Second

// ask gets a line from the user who sent r.
func (k *kernel) ask(ctx context.Context, r request) (string, error) {
	select {
	case <-k.answers: // a late answer to an interrupted cell
	default:
	}
	frames, id := k.codec.encode(r.route, r.header, "input_request", inputRequest{})
	for start := time.Now(); !k.stdin.Send(r.from, frames); time.Sleep(10 * time.Millisecond) {
		if ctx.Err() != nil || time.Since(start) > stdinPatience {
			return "", errors.New("the client has no stdin channel")
		}
	}
	for {
		select {
		case <-ctx.Done():
			return "", ctx.Err()
		case m := <-k.answers:
			// Some clients name the question, some the cell, and some nothing.
			var answer inputReply
			if m.parentID != "" && m.parentID != id && m.parentID != r.id || json.Unmarshal(m.content, &answer) != nil {
				continue
			}
			if answer.Value == "\x04" { // Ctrl-D, as consoles send it
				return "", io.EOF
			}
			return answer.Value, nil
		}
	}
}

// takeAnswer keeps the latest input_reply for ask.
func (k *kernel) takeAnswer(r request) {
	for r.kind == "input_reply" {
		select {
		case k.answers <- r.message:
			return
		case <-time.After(10 * time.Millisecond):
		}
		select {
		case <-k.answers:
		default:
		}
	}
}
