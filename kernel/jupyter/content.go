package jupyter

import (
	"slices"

	"piclab/kernel/cell"
	"piclab/kernel/internal/about"
	"piclab/kernel/render"
)

// The contents of messages, named as the protocol names them.

type empty struct{}

type reply struct {
	Status string `json:"status"`
}

var ok = reply{"ok"}

type failure struct {
	Name      string   `json:"ename"`
	Value     string   `json:"evalue"`
	Traceback []string `json:"traceback"`
}

func newFailure(err *cell.Error) *failure {
	// Some front ends set a traceback apart from other output only by its own colours.
	lines := slices.Clone(err.Traceback())
	lines[0] = "\x1b[31m" + lines[0] + "\x1b[0m"
	return &failure{string(err.Kind), err.Message, lines}
}

type errorReply struct {
	reply
	*failure
	Count *int `json:"execution_count,omitempty"` // of an execute_reply
}

type status struct {
	State string `json:"execution_state"`
}

type kernelInfoReply struct {
	reply
	ProtocolVersion       string         `json:"protocol_version"`
	Implementation        string         `json:"implementation"`
	ImplementationVersion string         `json:"implementation_version"`
	Language              about.Language `json:"language_info"`
	Banner                string         `json:"banner"`
	HelpLinks             []helpLink     `json:"help_links"`
	Debugger              bool           `json:"debugger"`
	SupportedFeatures     []string       `json:"supported_features"`
}

type welcome struct {
	Subscription string `json:"subscription"`
}

type helpLink struct {
	Text string `json:"text"`
	URL  string `json:"url"`
}

type shutdownRequest struct {
	Restart bool `json:"restart"`
}

type shutdownReply struct {
	reply
	shutdownRequest
}

type executeRequest struct {
	Code            *string           `json:"code"`
	Silent          bool              `json:"silent"`
	StoreHistory    bool              `json:"store_history"`
	UserExpressions map[string]string `json:"user_expressions"`
	AllowStdin      bool              `json:"allow_stdin"`
	StopOnError     bool              `json:"stop_on_error"`
}

type executeInput struct {
	Code  string `json:"code"`
	Count int    `json:"execution_count"`
}

type executeReply struct {
	reply
	*failure
	Count           int                   `json:"execution_count"`
	Payload         []page                `json:"payload"`
	UserExpressions map[string]expression `json:"user_expressions"`
}

type abortedReply struct {
	reply
	Count int `json:"execution_count"`
}

type page struct {
	Source string            `json:"source"`
	Data   map[string]string `json:"data"`
	Start  int               `json:"start"`
}

type expression struct {
	reply
	*failure
	*render.Bundle
}

type stream struct {
	Name cell.Stream `json:"name"`
	Text string      `json:"text"`
}

type displayData struct {
	render.Bundle
	Transient transient `json:"transient"`
}

type transient struct {
	DisplayID string `json:"display_id,omitempty"`
}

type executeResult struct {
	render.Bundle
	Count int `json:"execution_count"`
}

type clearOutput struct {
	Wait bool `json:"wait"`
}

type inputRequest struct {
	Prompt   string `json:"prompt"`
	Password bool   `json:"password"`
}

type inputReply struct {
	Value string `json:"value"`
}

// cursorRequest is a complete_request, an inspect_request or an is_complete_request.
type cursorRequest struct {
	Code   string `json:"code"`
	Cursor *int   `json:"cursor_pos"`
}

type completeReply struct {
	reply
	Matches  []string `json:"matches"`
	Start    int      `json:"cursor_start"`
	End      int      `json:"cursor_end"`
	Metadata struct {
		Types []typedMatch `json:"_jupyter_types_experimental"`
	} `json:"metadata"`
}

type typedMatch struct {
	Start     int    `json:"start"`
	End       int    `json:"end"`
	Text      string `json:"text"`
	Type      string `json:"type"`
	Signature string `json:"signature"`
}

type inspectReply struct {
	reply
	Found    bool              `json:"found"`
	Data     map[string]string `json:"data"`
	Metadata empty             `json:"metadata"`
}

type isCompleteReply struct {
	Status cell.Readiness `json:"status"`
	Indent *string        `json:"indent,omitempty"`
}

type historyRequest struct {
	Output  bool   `json:"output"`
	Access  string `json:"hist_access_type"`
	Session int    `json:"session"`
	Start   int    `json:"start"`
	Stop    *int   `json:"stop"`
	N       *int   `json:"n"`
	Pattern string `json:"pattern"`
	Unique  bool   `json:"unique"`
}

type historyReply struct {
	reply
	History [][3]any `json:"history"` // session, line, and the input or the pair of input and output
}

type commTarget struct {
	Target string `json:"target_name"`
}

type commInfoRequest commTarget

type commInfoReply struct {
	reply
	Comms map[string]commTarget `json:"comms"`
}
