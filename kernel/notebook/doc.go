// Package notebook reads Jupyter notebooks and Go scripts as lists of cells, records the cells'
// outputs, and writes notebooks in nbformat 4.5.
package notebook
