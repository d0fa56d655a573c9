package jupyter

import (
	"cmp"
	"fmt"
	"unicode/utf8"

	"piclab/kernel/cell"
	"piclab/kernel/render"
	"piclab/kernel/session"
)

// offset turns the cursor, which Jupyter counts in code points, into a byte offset within the code.
func (c cursorRequest) offset() int {
	if c.Cursor != nil {
		points := 0
		for i := range c.Code {
			if points >= *c.Cursor {
				return i
			}
			points++
		}
	}
	return len(c.Code)
}

func (k *kernel) complete(c cursorRequest) (any, error) {
	at := c.offset()
	found := k.session.Complete(c.Code, at)
	if len(found.Matches) == 0 {
		found.Start, found.End = at, at
	}
	answer := completeReply{
		reply:   ok,
		Matches: []string{},
		Start:   utf8.RuneCountInString(c.Code[:found.Start]),
		End:     utf8.RuneCountInString(c.Code[:found.End]),
	}
	answer.Metadata.Types = []typedMatch{}
	for _, m := range found.Matches {
		answer.Matches = append(answer.Matches, m.Text)
		answer.Metadata.Types = append(answer.Metadata.Types, typedMatch{answer.Start, answer.End, m.Text, m.Kind, m.Signature})
	}
	return answer, nil
}

func (k *kernel) inspect(c cursorRequest) (any, error) {
	answer := inspectReply{reply: ok, Data: map[string]string{}}
	if text, found := k.session.Inspect(c.Code, c.offset()); found {
		answer.Found, answer.Data[render.Plain] = true, text
	}
	return answer, nil
}

func isComplete(c cursorRequest) (any, error) {
	readiness, indent := session.IsComplete(c.Code)
	if readiness == cell.Incomplete {
		return isCompleteReply{readiness, &indent}, nil
	}
	return isCompleteReply{Status: readiness}, nil
}

// historySession numbers the only session that a kernel remembers: its own.
const historySession = 1

func (k *kernel) history(c historyRequest) (any, error) {
	entries := k.session.History()
	switch c.Access {
	case "tail":
	case "search":
		entries = session.Search(entries, cmp.Or(c.Pattern, "*"), c.Unique)
	case "range":
		c.N = nil
		// Entry i has the count i+1, and the protocol's session 0 is the current one.
		clamp := func(count int) int { return min(max(count, 1)-1, len(entries)) }
		if c.Stop != nil && *c.Stop > 0 {
			entries = entries[:clamp(*c.Stop)]
		}
		entries = entries[clamp(c.Start):]
		if c.Session != 0 && c.Session != historySession {
			entries = nil
		}
	default:
		return nil, fmt.Errorf("hist_access_type is %.40q, and must be tail, range or search", c.Access)
	}
	if c.N != nil && *c.N >= 0 {
		entries = entries[max(0, len(entries)-*c.N):]
	}
	answer := historyReply{ok, [][3]any{}}
	for _, e := range entries {
		row := [3]any{historySession, e.Count, e.Source}
		if c.Output && e.Result != "" {
			row[2] = [2]*string{&e.Source, &e.Result}
		} else if c.Output {
			row[2] = [2]*string{&e.Source, nil}
		}
		answer.History = append(answer.History, row)
	}
	return answer, nil
}
