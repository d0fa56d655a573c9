package expr

import "piclab/sim/internal/vec"

// A Program is compiled outputs.
type Program struct {
	Rows      int       // how many it needs, the caller's included
	Constants []float64 // the parameters come first, for the caller to set
	parts     []part
}

// A part runs once, or if most is set, until its row more is all zero.
type part struct {
	code []vec.Instruction
	most int
	more int32
}

// Run computes the outputs for one batch. m.Constants must be the program's.
func (p *Program) Run(path vec.Path, m *vec.Memory) {
	_ = m.Rows[p.Rows-1]
	for i := range p.parts {
		part := &p.parts[i]
		path.Execute(part.code, m)
		for pass := 1; pass < part.most && path.MaxAbs(m.Rows[part.more][:vec.Lanes]) > 0; pass++ {
			path.Execute(part.code, m)
		}
	}
}

// Code returns the instructions, in order.
func (p *Program) Code() (code []vec.Instruction) {
	for _, part := range p.parts {
		code = append(code, part.code...)
	}
	return code
}

// eachRow visits every mention of a row that is not the caller's. Its place counts instructions,
// and the tests at the ends of loops.
func (c *compiler) eachRow(visit func(row *int32, place int), looped func(start, end int)) {
	place := 0
	mention := func(rows ...*int32) {
		for _, row := range rows {
			if int(*row) >= c.fixed {
				visit(row, place)
			}
		}
		place++
	}
	for p := range c.parts {
		part, start := &c.parts[p], place
		for i := range part.code {
			switch in := &part.code[i]; in.Op {
			case vec.OpAddProduct, vec.OpProduct, vec.OpSubProduct, vec.OpSelect:
				mention(&in.A, &in.B)
			case vec.OpStore, vec.OpLoad, vec.OpAdd, vec.OpSub, vec.OpMul, vec.OpAddScaled, vec.OpDiv, vec.OpMin, vec.OpMax:
				mention(&in.A)
			}
		}
		if part.most > 0 {
			mention(&part.more)
			looped(start, place-1)
		}
	}
}

// allocate lets homes that are not needed at the same time share a row, so that the rows stay in cache.
func (c *compiler) allocate() {
	first, last := make([]int, c.homes), make([]int, c.homes)
	for home := range first {
		first[home] = -1
	}
	c.eachRow(func(home *int32, place int) {
		if last[*home] = place; first[*home] < 0 {
			first[*home] = place
		}
	}, func(start, end int) {
		for home := range last {
			if first[home] >= 0 && first[home] < start && last[home] >= start {
				last[home] = end
			}
		}
	})
	var busyUntil []int
	rowOf := make([]int32, c.homes)
	for home := c.fixed; home < len(rowOf); home++ { // homes are numbered in the order of their first stores
		row := 0
		for row < len(busyUntil) && busyUntil[row] >= first[home] {
			row++
		}
		if row == len(busyUntil) {
			busyUntil = append(busyUntil, 0)
		}
		busyUntil[row], rowOf[home] = last[home], int32(c.fixed+row)
	}
	c.eachRow(func(home *int32, _ int) { *home = rowOf[*home] }, func(int, int) {})
	c.Rows = max(1, c.fixed+len(busyUntil))
}

// Evaluate returns the numbers of values that are built from constants alone.
func Evaluate(values ...Value) []float64 {
	outputs, numbers := make([]Output, len(values)), make([]float64, len(values))
	for i, v := range values {
		outputs[i] = Output{Row(i), v}
	}
	p := Compile(outputs, len(values), 0)
	m := vec.Memory{Rows: vec.NewRows(p.Rows), Constants: p.Constants}
	p.Run(vec.Paths()[len(vec.Paths())-1], &m)
	for i := range numbers {
		numbers[i] = m.Rows[i][0]
	}
	return numbers
}

// Known reports whether v is built from constants alone.
func Known(v Value) bool {
	seen := map[*node]bool{}
	var known func(n *node) bool
	known = func(n *node) bool {
		if seen[n] {
			return true
		}
		seen[n] = true
		for _, arg := range n.args {
			if !known(arg) {
				return false
			}
		}
		return n.kind != parameter && n.kind != row && n.kind != array
	}
	return known(v.node())
}
