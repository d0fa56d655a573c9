package notebook

import (
	"encoding/json"
	"strings"

	"piclab/kernel/cell"
	"piclab/kernel/internal/content"
	"piclab/kernel/output"
	"piclab/kernel/render"
)

// Output is a cell's failure if Err is not nil, and otherwise a Stream, Display or Result event.
type Output struct {
	output.Event
	Count int
	Err   *cell.Error
}

// MarshalJSON writes the output as nbformat has it.
func (o Output) MarshalJSON() ([]byte, error) {
	if o.Err != nil {
		return encode(struct {
			Name      cell.Kind `json:"ename"`
			Value     string    `json:"evalue"`
			Type      string    `json:"output_type"`
			Traceback []string  `json:"traceback"`
		}{o.Err.Kind, o.Err.Message, "error", o.Err.Traceback()})
	}
	if o.Kind == output.Stream {
		return encode(struct {
			Name cell.Stream `json:"name"`
			Type string      `json:"output_type"`
			Text Text        `json:"text"`
		}{o.Stream, "stream", Text(o.Text)})
	}
	rich := struct {
		Data     map[string]any         `json:"data"` // lines of text, JSON, or one string of base 64
		Count    *int                   `json:"execution_count,omitempty"`
		Metadata map[string]render.Size `json:"metadata"`
		Type     string                 `json:"output_type"`
	}{map[string]any{}, nil, o.Bundle.Metadata, "display_data"}
	for mime, data := range o.Bundle.Data {
		switch {
		case content.IsJSON(mime):
			rich.Data[mime] = json.RawMessage(strings.ToValidUTF8(data, "\uFFFD"))
		case content.IsText(mime):
			rich.Data[mime] = Text(data)
		default:
			rich.Data[mime] = data
		}
	}
	if o.Kind == output.Result {
		rich.Count, rich.Type = &o.Count, "execute_result"
	}
	return encode(rich)
}
