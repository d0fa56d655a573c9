// Package widgets shows panels of controls through version 2.1.0 of the Jupyter widgets' protocol, which ipywidgets 8 speaks.
//
// Each widget is a model whose state the kernel and the front end share over a comm. A panel is a VBox of its controls'
// models and an Output. The kernel sets the Output's whole list of outputs, so a front end that is reloaded gets it back with
// the rest of the state.
//
// A change from the front end only marks panels as stale. The kernel redraws them once no further change is waiting.
package widgets
