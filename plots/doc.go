// Package plots draws figures fit for a paper, on gonum/plot.
//
// Results go in whole, as in [Spectrum] and [Convergence]. For your own data start from [New] and
// chain the methods of [Figure]; [Panels] puts figures side by side. A figure is shown when it is a
// cell's last expression, and [Figure.Save] writes it as PNG, SVG or PDF.
// An [Animation] is a sequence of figures, and a [Recorder] collects time series.
// [Scene], [Field], [Movie] and [Histories] draw any simulation, and [Figure.View] shows particles and meshes in 3D.
//
// No function here fails. A figure keeps the first thing that went wrong in making it, and reports
// that when it is shown or saved.
//
// Text may hold Greek letters, common mathematical symbols, superscripts written x² or x^{2}, and
// subscripts written u₀ or u_{max}.
package plots
