package expr

import (
	"cmp"
	"maps"
	"slices"

	"piclab/sim/internal/compute/vec"
)

// A Program is compiled outputs.
type Program struct {
	Sizes
	Scratch   int       // how many rows of its own it needs, after the caller's
	Constants []float64 // the parameters come first, for the caller to set
	path      vec.Path
	parts     []part
}

// A part runs once, or if most is set, until its row more is all zero.
type part struct {
	code    []vec.Instruction
	most    int
	more    int32
	routine vec.Routine
}

// On readies the program to run on a code path, and returns it.
func (p *Program) On(path vec.Path) *Program {
	p.path = path
	wanted := map[int32]bool{} // scratch rows that are read, after a part, before they are written
	read := func(part *part) {
		for _, in := range slices.Backward(part.code) {
			delete(wanted, in.Store)
			for _, place := range []int32{in.A, in.B}[:in.Op.Places()] {
				wanted[place] = true
			}
		}
	}
	for i := len(p.parts) - 1; i >= 0; i-- {
		part := &p.parts[i]
		if part.most > 0 { // it may be followed by itself
			after := maps.Clone(wanted)
			read(part)
			maps.Copy(wanted, after)
			wanted[part.more] = true
		}
		part.routine = path.Compile(part.code, p.Arrays, func(place int32) bool { return int(place) < p.Arrays+p.Rows || wanted[place] })
		read(part)
	}
	return p
}

// Run computes the outputs for one batch. m.Constants must be the program's, and every array must
// have room for the batch.
func (p *Program) Run(m *vec.Memory) {
	_, _ = m.Arrays[p.Arrays:], m.Rows[p.Rows+p.Scratch:]
	for i := range p.parts {
		part := &p.parts[i]
		part.routine.Run(m)
		for pass := 1; pass < part.most && p.path.MaxAbs(m.Place(part.more)[:]) > 0; pass++ {
			part.routine.Run(m)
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

// eachPlace visits every mention of one, in the order in which they happen, and counts them.
func (c *compiler) eachPlace(visit func(place *int32, written bool, when int), looped func(start, end int)) {
	when := 0
	mention := func(place *int32, written bool) {
		visit(place, written, when)
		when++
	}
	for p := range c.parts {
		part, start := &c.parts[p], when
		for i := range part.code {
			in := &part.code[i]
			for _, place := range []*int32{&in.A, &in.B}[:in.Op.Places()] {
				mention(place, false)
			}
			if in.Store != vec.None {
				mention(&in.Store, true)
			}
		}
		if part.most > 0 {
			mention(&part.more, false)
			looped(start, when-1)
		}
	}
}

func (c *compiler) isArray(place int32) bool { return int(place) < c.Arrays }

// protectArrays copies those that are read after one has been written, since the two may be the same.
func (c *compiler) protectArrays() {
	var copies []vec.Instruction
	copyOf, written := map[int32]int32{}, false
	rename := func(place *int32, write bool, _ int) {
		if written = written || write && c.isArray(*place); !written || write || !c.isArray(*place) {
			return
		}
		if _, ok := copyOf[*place]; !ok {
			copyOf[*place], copies = c.homes, append(copies, vec.Instruction{Op: vec.OpLoad, A: *place, Store: c.homes, Fetch: vec.None})
			c.homes++
		}
		*place = copyOf[*place]
	}
	c.eachPlace(rename, func(int, int) {})
	c.parts[0].code = append(copies, c.parts[0].code...)
}

// allocate lets homes that are not needed at the same time share a row, so that the rows stay in cache.
func (c *compiler) allocate() {
	type life struct{ home, first, last int }
	fixed := c.Rows + c.Arrays
	lives := make([]life, int(c.homes)-fixed)
	for home := range lives {
		lives[home] = life{home, -1, -1}
	}
	c.eachPlace(func(place *int32, _ bool, when int) {
		if home := int(*place) - fixed; home >= 0 {
			if lives[home].last = when; lives[home].first < 0 {
				lives[home].first = when
			}
		}
	}, func(start, end int) {
		for home, l := range lives {
			if l.first < start && l.last >= start {
				lives[home].last = end
			}
		}
	})
	slices.SortFunc(lives, func(a, b life) int { return cmp.Compare(a.first, b.first) })
	var busyUntil []int
	rowOf := make([]int32, len(lives))
	for _, l := range lives {
		row := slices.IndexFunc(busyUntil, func(until int) bool { return until < l.first })
		if row < 0 {
			row, busyUntil = len(busyUntil), append(busyUntil, 0)
		}
		busyUntil[row], rowOf[l.home] = l.last, int32(fixed+row)
	}
	c.eachPlace(func(place *int32, _ bool, _ int) {
		if int(*place) >= fixed {
			*place = rowOf[int(*place)-fixed]
		}
	}, func(int, int) {})
	c.Scratch = len(busyUntil)
}

// spreadFetches asks for each array's later batches, at even intervals, so that memory works while
// the processor does. There are too many arrays for it to notice them by itself.
func (c *compiler) spreadFetches() {
	var once []*vec.Instruction
	var arrays []int32
	for _, part := range c.parts {
		for i := 0; part.most == 0 && i < len(part.code); i++ {
			once = append(once, &part.code[i])
		}
	}
	c.eachPlace(func(place *int32, _ bool, _ int) {
		if c.isArray(*place) && !slices.Contains(arrays, *place) {
			arrays = append(arrays, *place)
		}
	}, func(int, int) {})
	for i, place := range arrays {
		once[i*len(once)/len(arrays)].Fetch = place
	}
}

// Memory returns memory for the program with arrays of one batch.
func (p *Program) Memory() *vec.Memory {
	m := &vec.Memory{Rows: vec.NewRows(p.Rows + p.Scratch), Constants: p.Constants}
	for range p.Arrays {
		m.Arrays = append(m.Arrays, make([]float64, vec.Lanes))
	}
	return m
}

// Evaluate returns the numbers of values that are [Known].
func Evaluate(values ...Value) []float64 {
	outputs, numbers := make([]Output, len(values)), make([]float64, len(values))
	for i, v := range values {
		outputs[i] = Output{Row(i), v}
	}
	p := Compile(outputs, Sizes{Rows: len(values)})
	m := p.Memory()
	p.On(vec.Paths()[len(vec.Paths())-1]).Run(m)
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
