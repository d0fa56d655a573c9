package notebook

import "encoding/json"

const originKey = "piclab"

// Origin is what a run needs, beside the cells, to be repeated.
type Origin struct {
	Version string `json:"version"`
	// Parameters are the overrides, as they were typed.
	Parameters map[string]string `json:"parameters,omitempty"`
	Arguments  []string          `json:"arguments,omitempty"`
	Seed       int64             `json:"seed"`
}

// Origin returns what the metadata says of the run that made the outputs, if it says anything.
func (nb *Notebook) Origin() (o Origin, ok bool) {
	ok = json.Unmarshal(nb.Metadata[originKey], &o) == nil
	return o, ok
}

// SetOrigin records a run in the metadata.
func (nb *Notebook) SetOrigin(o Origin) { nb.Metadata.Set(originKey, o) }

// ForgetOutputs removes the metadata that describe the outputs of an earlier run.
func (nb *Notebook) ForgetOutputs() {
	delete(nb.Metadata, originKey)
	delete(nb.Metadata, "widgets")
}
