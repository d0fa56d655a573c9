package vec

import (
	"golang.org/x/sys/cpu"

	"piclab/sim/internal/poly"
)

func assembled() []Path {
	var list []Path
	if x := cpu.X86; x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL {
		list = append(list, &assembly{
			"avx512", locateAVX512, indexAVX512, evaluate1AVX512, evaluate2AVX512,
			runAVX512, fetchAVX512, advanceAVX512, maxAbsAVX512,
		})
	}
	if x := cpu.X86; x.HasAVX2 && x.HasFMA {
		list = append(list, &assembly{
			"avx2", locateAVX2, indexAVX2, evaluate1AVX2, evaluate2AVX2,
			runAVX2, fetchAVX2, advanceAVX2, maxAbsAVX2,
		})
	}
	return list
}

// assembly is the generated code for one vector width.
type assembly struct {
	name                 string
	locate               func(t, first, x *float64, shift, limit, stride float64)
	index                func(dst *int32, a, b, c *float64)
	evaluate1, evaluate2 func(dst, t, coef *float64, terms *int32, rows int)
	run                  func(rows *float64, code *int32, ops int)
	fetch                func(dst, field *float64, at, pairs *int32, n int)
	advance              func(dst, x, u *float64, n int, scale, period float64) float64
	maxAbs               func(x *float64, n int) float64
}

var deposits = [MaxWidth + 1]func(sums, src *float64, at *int32, n int, lines *int32, count int){
	2: deposit2, 3: deposit3, 4: deposit4, 5: deposit5, 6: deposit6,
}

func (a *assembly) Name() string { return a.name }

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
	a.run(&rows[:p.rows][0][0], &p.code[0], len(p.ops))
}

func (a *assembly) Fetch(dst []Row, field []float64, at *Indices, s *Stencil) {
	a.fetch(&dst[:s.Nodes()][0][0], &field[0], &at[0], &s.pairs[0], len(s.pairs)/2)
}

func (a *assembly) Deposit(sums []float64, src []Row, at *Indices, n int, s *Stencil) {
	deposits[s.width](&sums[0], &src[:2*s.Nodes()][0][0], &at[:n][0], n, &s.lines[0], len(s.lines))
}

// stride is the number of values that the streaming loops take at a time.
const stride = 32

func (a *assembly) Advance(dst, x, u []float64, scale, period float64) float64 {
	n := len(u) / stride * stride
	top := portable{}.Advance(dst[n:], x[n:], u[n:], scale, period)
	if n > 0 {
		top = max(top, a.advance(&dst[0], &x[0], &u[0], n, scale, period))
	}
	return top
}

func (a *assembly) MaxAbs(x []float64) float64 {
	n := len(x) / stride * stride
	top := portable{}.MaxAbs(x[n:])
	if n > 0 {
		top = max(top, a.maxAbs(&x[0], n))
	}
	return top
}
