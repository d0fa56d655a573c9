// Package widget puts sliders and other controls in a notebook, and redraws an output as they are moved.
//
//	share := widget.Slider("FLIP share", 0, 1, 0.9)
//	widget.Interact(func() any { return plots.Spectrum(spectrumAt(share.Value())) }, share)
//
// The front end needs ipywidgets 8. Anywhere else, as in piclab run, the output for the first values is shown.
//
// A function that makes a control panics if its arguments make no sense. Controls are safe for concurrent use.
package widget
