package vec

import (
	"golang.org/x/sys/cpu"

	"piclab/sim/internal/compute/poly"
)

func assembled() []Path {
	var list []Path
	if x := cpu.X86; x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL {
		list = append(list, &assembly{
			"avx512", locateAVX512, indexAVX512, evaluate1AVX512, evaluate2AVX512,
			runAVX512, fetchAVX512, advanceAVX512, maxAbsAVX512,
			loadAVX512, storeAVX512, divideAVX512, butterfliesAVX512, transposedAVX512,
			interleaveAVX512, drainAVX512, collectAVX512, 8, planesAVX512, laplacianAVX512,
		})
	}
	if x := cpu.X86; x.HasAVX2 && x.HasFMA {
		list = append(list, &assembly{
			"avx2", locateAVX2, indexAVX2, evaluate1AVX2, evaluate2AVX2,
			runAVX2, fetchAVX2, advanceAVX2, maxAbsAVX2,
			loadAVX2, storeAVX2, divideAVX2, butterfliesAVX2, transposedAVX2,
			interleaveAVX2, drainAVX2, collectAVX2, 4, planesAVX2, laplacianAVX2,
		})
	}
	return list
}

// assembly is the generated code for one vector width.
type assembly struct {
	name                    string
	locate                  func(t, first, x *float64, shift, limit, stride float64)
	index                   func(dst *int32, a, b, c *float64)
	evaluate1, evaluate2    func(dst, t, coef *float64, terms *int32, rows int)
	run                     func(rows *float64, code *int32, ops int)
	fetch                   func(dst, field *float64, at, pairs *int32, n int)
	advance                 func(dst, x, u *float64, n int, scale, period float64) float64
	maxAbs                  func(x *float64, n int) float64
	load, store             func(row, array *float64)
	divide                  func(dst, by *float64, rows int)
	butterflies, transposed func(matrix *float64, n, stride int, list *int32, count int)
	interleave              func(dst, a, b, c, d *float64)
	drain, collect          func(dst, src *float64, links *int32, n int)
	width                   int
	planes                  [MaxWidth + 1][shapes]planeKernels // by width, then shape
	laplacian               laplacianKernels
}

type planeKernels struct {
	fit   func(x, y, rows, field *float64, planes *int, n int, at *int32, lineStride int)
	weigh func(x, y, v, cx, cy, mass, dst *float64)
}

var planesAVX512 = [MaxWidth + 1][shapes]planeKernels{
	2: {{fitFlat2AVX512, weighFlat2AVX512}, {fitGraded2AVX512, weighGraded2AVX512}, {fit: fitRamp2AVX512}},
	3: {{fitFlat3AVX512, weighFlat3AVX512}, {fitGraded3AVX512, weighGraded3AVX512}, {fit: fitRamp3AVX512}},
	4: {{fitFlat4AVX512, weighFlat4AVX512}, {fitGraded4AVX512, weighGraded4AVX512}, {fit: fitRamp4AVX512}},
	5: {{fitFlat5AVX512, weighFlat5AVX512}, {fitGraded5AVX512, weighGraded5AVX512}, {fit: fitRamp5AVX512}},
	6: {{fitFlat6AVX512, weighFlat6AVX512}, {fitGraded6AVX512, weighGraded6AVX512}, {fit: fitRamp6AVX512}},
}

var planesAVX2 = [MaxWidth + 1][shapes]planeKernels{
	2: {{fitFlat2AVX2, weighFlat2AVX2}, {fitGraded2AVX2, weighGraded2AVX2}, {fit: fitRamp2AVX2}},
	3: {{fitFlat3AVX2, weighFlat3AVX2}, {fitGraded3AVX2, weighGraded3AVX2}, {fit: fitRamp3AVX2}},
	4: {{fitFlat4AVX2, weighFlat4AVX2}, {fitGraded4AVX2, weighGraded4AVX2}, {fit: fitRamp4AVX2}},
	5: {{fitFlat5AVX2, weighFlat5AVX2}, {fitGraded5AVX2, weighGraded5AVX2}, {fit: fitRamp5AVX2}},
	6: {{fitFlat6AVX2, weighFlat6AVX2}, {fitGraded6AVX2, weighGraded6AVX2}, {fit: fitRamp6AVX2}},
}

var deposits = [MaxWidth + 1]func(sums, src *float64, at *int32, n, planes, lineStride, planeStride int){
	2: deposit2, 3: deposit3, 4: deposit4, 5: deposit5, 6: deposit6,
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

func (a *assembly) Load(dst *Row, src []float64) {
	if len(src) == Lanes {
		a.load(&dst[0], &src[0])
	} else {
		portable{}.Load(dst, src)
	}
}

func (a *assembly) Store(dst []float64, src *Row) {
	if len(dst) == Lanes {
		a.store(&src[0], &dst[0])
	} else {
		portable{}.Store(dst, src)
	}
}

func (a *assembly) Divide(dst []Row, by *Row) { a.divide(&dst[0][0], &by[0], len(dst)) }

func (a *assembly) Locate(t, first *Row, x *[Lanes]float64, axis Axis) {
	a.locate(&t[0], &first[0], &x[0], axis.Shift, axis.Limit, axis.Stride)
}

func (a *assembly) Index(dst *Indices, x, y, z *Row) { a.index(&dst[0], &x[0], &y[0], &z[0]) }

func (a *assembly) Evaluate(dst []Row, t *Row, table *poly.Table) {
	dst = dst[:table.Rows()]
	switch table.Pieces {
	case 1:
		a.evaluate1(&dst[0][0], &t[0], &table.Coef[0], &table.Terms[0], len(dst))
	case 2:
		a.evaluate2(&dst[0][0], &t[0], &table.Coef[0], &table.Terms[0], len(dst))
	default:
		evaluatePieces(dst, t, table)
	}
}

func (a *assembly) Run(rows []Row, p *Program) {
	if len(p.ops) > 0 {
		a.run(&rows[:p.rows][0][0], &p.code[0], len(p.ops))
	}
}

func (a *assembly) Fetch(dst []Row, field []float64, at *Indices, s *Stencil) {
	a.fetch(&dst[:s.Nodes()][0][0], &field[0], &at[0], &s.pairs[0], len(s.pairs)/2)
}

func (a *assembly) FitPlanes(rows []Row, planes []Plane, field []float64, at *Indices, s *Stencil) {
	p := &planes[0]
	a.planes[s.width][p.Shape].fit(&rows[p.X][0], &rows[p.Y][0], &rows[0][0], &field[0], (*int)(&p.Shape), len(planes), &at[0], s.lineStride)
}

func (a *assembly) WeighPlane(rows []Row, p *Plane, s *Stencil) {
	pairs := 2 * s.width * s.width
	a.planes[s.width][p.Shape].weigh(&rows[p.X][0], &rows[p.Y][0], &rows[p.Modes[0]][0], &rows[p.Modes[1]][0], &rows[p.Modes[2]][0],
		&rows[p.Mass][0], &rows[p.Nodes+p.Layer*pairs:][:pairs][0][0])
}

func (a *assembly) Deposit(sums []float64, src []Row, at *Indices, n int, s *Stencil) {
	deposits[s.width](&sums[0], &src[:2*s.Nodes()][0][0], &at[:n][0], n, s.planes, s.lineStride, s.planeStride)
}

func (a *assembly) Spread(sums []Quad, rows []Row, spread *Spread, scratch *Terms, at *Indices, n int, s *Stencil) {
	pack := func(term, i, j, k, l int) {
		a.interleave(&scratch[term][0][0], &rows[i][0], &rows[j][0], &rows[k][0], &rows[l][0])
	}
	v, slopes, solid := &spread.Value, &spread.Slopes, min(1, s.planes-1)
	switch pack(0, v[0], v[1], v[2], v[3]); {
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
