package vec

import "golang.org/x/sys/cpu"

func assembled() []Path {
	var list []Path
	if x := cpu.X86; x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL {
		list = append(list, &assembly{
			"avx512", 8, indexAVX512, fetchAVX512, advanceAVX512, maxAbsAVX512, butterfliesAVX512, transposedAVX512,
			interleaveAVX512, drainAVX512, collectAVX512, fitsAVX512, laplacianAVX512,
		})
	}
	if x := cpu.X86; x.HasAVX2 && x.HasFMA {
		list = append(list, &assembly{
			"avx2", 4, indexAVX2, fetchAVX2, advanceAVX2, maxAbsAVX2, butterfliesAVX2, transposedAVX2,
			interleaveAVX2, drainAVX2, collectAVX2, fitsAVX2, laplacianAVX2,
		})
	}
	return list
}

// assembly is the generated code for one vector width.
type assembly struct {
	name                    string
	width                   int
	index                   func(dst *int32, first *float64)
	fetch                   func(dst, field *float64, at, pairs *int32, n int)
	advance                 func(dst, x, u *float64, n int, scale, period float64) float64
	maxAbs                  func(x *float64, n int) float64
	butterflies, transposed func(matrix *float64, n, stride int, list *int32, count int)
	interleave              func(dst, a, b, c, d *float64)
	drain, collect          func(dst, src *float64, links *int32, n int)
	fits                    fits
	laplacian               laplacianKernels
}

// fits is by width, then shape.
type fits [MaxWidth + 1][shapes]func(x, y, rows, field *float64, planes *int, n int, at *int32, lineStride int)

var fitsAVX512 = fits{
	2: {fitFlat2AVX512, fitGraded2AVX512, fitRamp2AVX512},
	3: {fitFlat3AVX512, fitGraded3AVX512, fitRamp3AVX512},
	4: {fitFlat4AVX512, fitGraded4AVX512, fitRamp4AVX512},
	5: {fitFlat5AVX512, fitGraded5AVX512, fitRamp5AVX512},
	6: {fitFlat6AVX512, fitGraded6AVX512, fitRamp6AVX512},
}

var fitsAVX2 = fits{
	2: {fitFlat2AVX2, fitGraded2AVX2, fitRamp2AVX2},
	3: {fitFlat3AVX2, fitGraded3AVX2, fitRamp3AVX2},
	4: {fitFlat4AVX2, fitGraded4AVX2, fitRamp4AVX2},
	5: {fitFlat5AVX2, fitGraded5AVX2, fitRamp5AVX2},
	6: {fitFlat6AVX2, fitGraded6AVX2, fitRamp6AVX2},
}

// spreads is by width, then dimension, then shape.
var spreads = [MaxWidth + 1][2][shapes]func(sums, terms, x, y, z *float64, at *int32, n, lineStride, planeStride int){
	2: {{spreadFlat2In2D, spreadGraded2In2D, spreadRamp2In2D}, {spreadFlat2In3D, spreadGraded2In3D, spreadRamp2In3D}},
	3: {{spreadFlat3In2D, spreadGraded3In2D, spreadRamp3In2D}, {spreadFlat3In3D, spreadGraded3In3D, spreadRamp3In3D}},
	4: {{spreadFlat4In2D, spreadGraded4In2D, spreadRamp4In2D}, {spreadFlat4In3D, spreadGraded4In3D, spreadRamp4In3D}},
	5: {{spreadFlat5In2D, spreadGraded5In2D, spreadRamp5In2D}, {spreadFlat5In3D, spreadGraded5In3D, spreadRamp5In3D}},
	6: {{spreadFlat6In2D, spreadGraded6In2D, spreadRamp6In2D}, {spreadFlat6In3D, spreadGraded6In3D, spreadRamp6In3D}},
}

func (a *assembly) Name() string { return a.name }

func (a *assembly) Index(dst *Indices, first *Row) { a.index(&dst[0], &first[0]) }

func (a *assembly) Fetch(dst []Row, field []float64, at *Indices, s *Stencil) {
	a.fetch(&dst[:s.Nodes()][0][0], &field[0], &at[0], &s.pairs[0], len(s.pairs)/2)
}

func (a *assembly) FitPlanes(rows []Row, planes []Plane, field []float64, at *Indices, s *Stencil) {
	p := &planes[0]
	a.fits[s.width][p.Shape](&rows[p.X][0], &rows[p.Y][0], &rows[0][0], &field[0], (*int)(&p.Shape), len(planes), &at[0], s.lineStride)
}

func (a *assembly) Deposit(sums []Quad, rows []Row, d *Deposit, scratch *Terms, at *Indices, n int, s *Stencil) {
	for node, from := range d.Nodes {
		a.interleave(&scratch[0][0][0], &rows[from[0]][0], &rows[from[1]][0], &rows[from[2]][0], &rows[from[3]][0])
		deposit(&sums[s.offset(node)][0], &scratch[0][0][0], &at[:n][0], n)
	}
}

func (a *assembly) Spread(sums []Quad, rows []Row, spread *Spread, scratch *Terms, at *Indices, n int, s *Stencil) {
	pack := func(term, i, j, k, l int) {
		a.interleave(&scratch[term][0][0], &rows[i][0], &rows[j][0], &rows[k][0], &rows[l][0])
	}
	v, slopes, solid := &spread.Value, &spread.Slopes, min(1, s.planes-1)
	pack(0, v[0], v[1], v[2], v[3])
	switch {
	case spread.Shape == Flat:
	case solid == 0: // the two slopes fit in one term
		pack(1, slopes[0][0], slopes[0][1], slopes[1][0], slopes[1][1])
	default:
		for axis, from := range slopes {
			pack(1+axis, from[0], from[1], from[2], from[3])
		}
	}
	f := &spread.Factors
	spreads[s.width][solid][spread.Shape](&sums[0][0], &scratch[0][0][0], &rows[f[0]][0], &rows[f[1]][0], &rows[f[2]][0],
		&at[:n][0], n, s.lineStride, s.planeStride)
}

func (a *assembly) Show(window, field []float64, links []Link) {
	show(&window[0], &field[0], &links[0].Local, len(links))
}

func (a *assembly) Drain(shares []Share, window []Quad, links []Link) {
	a.drain(&shares[:len(links)][0][0][0], &window[0][0], &links[0].Local, len(links))
}

func (a *assembly) Collect(sums *Block, shares []Share, links []Link) {
	a.collect(&sums[0][0], &shares[:len(links)][0][0][0], &links[0].Local, len(links))
}

func (a *assembly) Separate(dst *[4]Row, sums *Block) { separate(&dst[0][0], &sums[0][0]) }

// group is the number of values that the loops over whole arrays take at a time.
const group = 32

func (a *assembly) Advance(dst, x, u []float64, scale, period float64) float64 {
	n := len(u) / group * group
	top := portable{}.Advance(dst[n:], x[n:], u[n:], scale, period)
	if n > 0 {
		top = max(top, a.advance(&dst[0], &x[0], &u[0], n, scale, period))
	}
	return top
}

func (a *assembly) MaxAbs(x []float64) float64 {
	n := len(x) / group * group
	top := portable{}.MaxAbs(x[n:])
	if n > 0 {
		top = max(top, a.maxAbs(&x[0], n))
	}
	return top
}

func (a *assembly) Butterflies(matrix []float64, n, stride int, list []Butterfly, transpose bool) {
	whole := n / 8 * 8
	switch {
	case whole == 0 || len(list) == 0:
	case transpose:
		a.transposed(&matrix[0], whole, stride, &list[len(list)-1].Rows[0], len(list))
	default:
		a.butterflies(&matrix[0], whole, stride, &list[0].Rows[0], len(list))
	}
	if whole < n {
		portable{}.Butterflies(matrix[whole:], n-whole, stride, list, transpose)
	}
}
