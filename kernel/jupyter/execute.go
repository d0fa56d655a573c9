package jupyter

import (
	"context"
	"errors"
	"time"

	"piclab/kernel/output"
	"piclab/kernel/render"
	"piclab/kernel/session"
)

// After a failure the kernel waits for the shell to be quiet, so that "run all" stops even if the
// cell failed before the requests behind it had arrived.
const (
	quietTime    = 40 * time.Millisecond
	maxQuietWait = 400 * time.Millisecond
)

func (k *kernel) execute(ctx context.Context, r request, c executeRequest) (any, error) {
	if c.Code == nil {
		return nil, errors.New("malformed content: there is no code")
	}
	recorded := c.StoreHistory && !c.Silent
	answer := executeReply{reply: ok, Count: k.session.Count(), Payload: []page{}, UserExpressions: map[string]expression{}}
	if recorded {
		answer.Count++
	}
	if !c.Silent {
		k.publish(r.header, "execute_input", executeInput{*c.Code, answer.Count})
	}

	parent, count, silent := r.header, answer.Count, c.Silent
	throttle := output.NewThrottle(func(e output.Event) {
		if !silent {
			k.publishEvent(parent, count, e)
		}
	})
	cell := session.Request{Source: *c.Code, Unrecorded: !recorded, Output: throttle.Add, Page: func(text string) {
		answer.Payload = append(answer.Payload, page{Source: "page", Data: map[string]string{render.Plain: text}})
	}}
	if !c.Silent {
		cell.Panel = k.board.Host(k.retirePanels(r, *c.Code), throttle.Add)
	}
	if c.AllowStdin {
		cell.Input = func(ctx context.Context) (string, error) {
			throttle.Flush()
			return k.ask(ctx, r)
		}
	}
	err := k.session.Execute(ctx, cell)
	if err == nil {
		for name, source := range c.UserExpressions {
			answer.UserExpressions[name] = k.evaluate(ctx, source, throttle)
		}
	}
	throttle.Flush()
	if err != nil {
		answer.reply, answer.failure = reply{"error"}, newFailure(err)
	}
	if err != nil && !c.Silent {
		if c.StopOnError {
			k.abortWaiting()
		}
		k.publish(r.header, "error", answer.failure)
	}
	return answer, nil
}

// evaluate gives the value of one of a request's user_expressions.
func (k *kernel) evaluate(ctx context.Context, source string, throttle *output.Throttle) expression {
	value := render.Bundle{Data: map[string]string{}, Metadata: map[string]render.Size{}}
	err := k.session.Execute(ctx, session.Request{Source: source, Name: "expression", Unrecorded: true, Output: func(e output.Event) {
		if e.Kind == output.Result {
			value = e.Bundle
		} else {
			throttle.Add(e)
		}
	}})
	if err != nil {
		return expression{reply: reply{"error"}, failure: newFailure(err)}
	}
	return expression{reply: ok, Bundle: &value}
}

func (k *kernel) publishEvent(parent []byte, count int, e output.Event) {
	switch e.Kind {
	case output.Stream:
		k.publish(parent, "stream", stream{e.Stream, e.Text})
	case output.Display:
		k.publish(parent, "display_data", displayData{e.Bundle, transient{e.ID}})
	case output.Update:
		k.publish(parent, "update_display_data", displayData{e.Bundle, transient{e.ID}})
	case output.Result:
		k.publish(parent, "execute_result", executeResult{e.Bundle, count})
	case output.Clear:
		k.publish(parent, "clear_output", clearOutput{e.Wait})
	}
}

// abortWaiting marks the requests that were sent before their client could know of a failure.
func (k *kernel) abortWaiting() {
	for start := time.Now(); ; time.Sleep(time.Millisecond) {
		quiet := len(k.waiting) == 0 && time.Since(*k.arrived.Load()) >= quietTime
		for range len(k.waiting) {
			k.ahead = append(k.ahead, <-k.waiting)
		}
		if quiet || time.Since(start) >= maxQuietWait {
			break
		}
	}
	for i := range k.ahead {
		k.ahead[i].aborted = true
	}
}
