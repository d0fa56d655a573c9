package widgets

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"piclab/stdlib/display/control"
)

// A module is a package of the front end, at the version that the models' specification gives.
type module struct{ name, version string }

var (
	baseModule     = module{"@jupyter-widgets/base", "2.0.0"}
	controlsModule = module{"@jupyter-widgets/controls", "2.0.0"}
	outputModule   = module{"@jupyter-widgets/output", "1.0.0"}
)

// state is some or all of a model's attributes. The front end has defaults for those that are left out.
type state struct {
	ModelName          string `json:"_model_name,omitzero"`
	ModelModule        string `json:"_model_module,omitzero"`
	ModelModuleVersion string `json:"_model_module_version,omitzero"`
	ViewName           string `json:"_view_name,omitzero"`
	ViewModule         string `json:"_view_module,omitzero"`
	ViewModuleVersion  string `json:"_view_module_version,omitzero"`

	// Of a control.
	Description   *string         `json:"description,omitzero"`
	Value         json.RawMessage `json:"value,omitzero"`
	Index         json.RawMessage `json:"index,omitzero"`
	Options       []string        `json:"_options_labels,omitzero"`
	Min           *float64        `json:"min,omitzero"`
	Max           *float64        `json:"max,omitzero"`
	Step          float64         `json:"step,omitzero"`
	ReadoutFormat string          `json:"readout_format,omitzero"`
	Indent        *bool           `json:"indent,omitzero"`
	Layout        reference       `json:"layout,omitzero"`
	Style         reference       `json:"style,omitzero"`

	// Of a layout, and of a style.
	Width            string `json:"width,omitzero"`
	MaxWidth         string `json:"max_width,omitzero"`
	DescriptionWidth string `json:"description_width,omitzero"`

	// Of a box, and of an Output.
	Children []reference `json:"children,omitzero"`
	Outputs  []shown     `json:"outputs,omitzero"`
}

// A reference is the id of another model.
type reference string

// MarshalJSON marks the id as the protocol does.
func (r reference) MarshalJSON() ([]byte, error) { return json.Marshal("IPY_MODEL_" + string(r)) }

// newState names a model and its view.
func newState(of module, model string, viewOf module, view string) state {
	return state{
		ModelName: model + "Model", ModelModule: of.name, ModelModuleVersion: of.version,
		ViewName: view + "View", ViewModule: viewOf.name, ViewModuleVersion: viewOf.version,
	}
}

var modelNames = map[control.Kind]string{
	control.Slider: "FloatSlider", control.IntSlider: "IntSlider", control.Choice: "Dropdown",
	control.Checkbox: "Checkbox", control.Text: "Text", control.Button: "Button",
}

// controlState returns all of a control's state but its layout and style.
func controlState(c *control.Control) state {
	s := newState(controlsModule, modelNames[c.Kind], controlsModule, modelNames[c.Kind])
	now := valueState(c)
	s.Description, s.Options, s.Value, s.Index = &c.Label, c.Options, now.Value, now.Index
	switch c.Kind {
	case control.Slider, control.IntSlider:
		s.Min, s.Max, s.Step = &c.Least, &c.Most, c.State().Step
	case control.Checkbox:
		s.Indent = new(false)
	}
	if c.Kind == control.Slider {
		s.ReadoutFormat = fmt.Sprintf(".%d~g", digits(c)+1) // in d3-format, without trailing zeros
	}
	return s
}

// digits returns how many significant digits tell a slider's values apart.
func digits(c *control.Control) int {
	return min(int(math.Ceil(math.Log10(max(-c.Least, c.Most)/c.State().Step)))+1, 17)
}

// layoutState makes room for a label of any length. By default it is cut off at 80 pixels, and a button's at 148.
func layoutState(c *control.Control) state {
	s := newState(baseModule, "Layout", baseModule, "Layout")
	s.MaxWidth, s.Width = "98%", "36em"
	if c.Kind == control.Button || c.Kind == control.Choice {
		s.Width = "max-content"
	}
	return s
}

func styleState(c *control.Control) state {
	if c.Kind == control.Button {
		return newState(controlsModule, "ButtonStyle", baseModule, "Style")
	}
	s := newState(controlsModule, "DescriptionStyle", baseModule, "Style")
	s.DescriptionWidth = "initial"
	return s
}

// valueState returns the part of a control's state that the user changes.
func valueState(c *control.Control) (s state) {
	// A control's numbers are finite, so these can be encoded.
	switch now := c.State(); c.Kind {
	case control.Slider, control.IntSlider:
		s.Value, _ = json.Marshal(now.Number)
	case control.Choice:
		s.Index, _ = json.Marshal(now.Number)
	case control.Checkbox:
		s.Value, _ = json.Marshal(now.Number != 0)
	case control.Text:
		s.Value, _ = json.Marshal(now.Text)
	}
	return s
}

// change is what a front end may set of a control's state.
type change struct {
	Value json.RawMessage `json:"value,omitzero"`
	Index json.RawMessage `json:"index,omitzero"`
}

// apply gives a control the value in a change. A slider takes the nearest in its range; any other that does not fit is ignored.
// It reports whether the control took the value as it was sent.
func (ch change) apply(c *control.Control) (taken bool) {
	now := c.State()
	switch c.Kind {
	case control.Slider, control.IntSlider:
		sent, ok := decode[float64](ch.Value)
		if ok {
			now.Number = sliderValue(c, sent)
		}
		taken = ok && math.Abs(now.Number-sent) <= 1e-6*now.Step
	case control.Choice:
		index, ok := decode[int](ch.Index)
		if taken = ok && index >= 0 && index < len(c.Options); taken {
			now.Number = float64(index)
		}
	case control.Checkbox:
		ticked, ok := decode[bool](ch.Value)
		if taken = ok; taken {
			now.Number = map[bool]float64{true: 1}[ticked]
		}
	case control.Text:
		text, ok := decode[string](ch.Value)
		if taken = ok; taken {
			now.Text = text
		}
	}
	c.Change(func(s *control.State) { s.Number, s.Text = now.Number, now.Text })
	return taken
}

func decode[T any](data json.RawMessage) (value T, ok bool) {
	err := json.Unmarshal(data, &value)
	return value, err == nil && string(data) != "null"
}

// sliderValue keeps a value within a slider's range, and rounds off the error of the browser's arithmetic, as in
// 0.30000000000000004. A value that was typed need not be a whole number of steps.
func sliderValue(c *control.Control, sent float64) float64 {
	decimals := 0
	if c.Kind == control.Slider {
		decimals = max(0, 9-int(math.Floor(math.Log10(c.State().Step))))
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(sent, 'f', decimals, 64), 64)
	if rounded == 0 {
		rounded = 0 // not -0
	}
	return min(max(rounded, c.Least), c.Most)
}
