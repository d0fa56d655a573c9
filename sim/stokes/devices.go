package stokes

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"piclab/sim/geom"
)

// The devices of §4.6.1 have this flow into each inlet, and no pressure at their outlets.
const deviceFlow = 0.005

// gridWidth is that of the pipes in figure 4.9.
const gridWidth = 0.0125

// stub adds a pipe from a point to a new port, which is named by its kind and its number.
func (c *Chip) stub(from, to geom.Vec, width float64, open bool) {
	c.Pipes = append(c.Pipes, Pipe{From: from, To: to, Width: width})
	c.addPort(to, open)
}

func (c *Chip) addPort(at geom.Vec, open bool) {
	number := 1
	for _, p := range c.Ports {
		if p.Open == open {
			number++
		}
	}
	if open {
		c.Ports = append(c.Ports, Outlet(fmt.Sprint("out ", number), at, 0))
	} else {
		c.Ports = append(c.Ports, Inlet(fmt.Sprint("in ", number), at, deviceFlow))
	}
}

// lattice returns the pipes between n × n points, column by column.
func lattice(n int, at func(i, j int) geom.Vec) (pipes []Pipe) {
	for i := range n {
		for j := range n {
			if i > 0 {
				pipes = append(pipes, Pipe{From: at(i-1, j), To: at(i, j), Width: gridWidth})
			}
			if j > 0 {
				pipes = append(pipes, Pipe{From: at(i, j-1), To: at(i, j), Width: gridWidth})
			}
		}
	}
	return pipes
}

// Grid returns n × n joints 0.05 apart, with pipes 0.0125 wide. Grid(20) is the thesis's grid20. The
// ports are ours: two inlets at the left corners, and two outlets at the right. It takes n from 2 to 70.
func Grid(n int) (Chip, error) {
	if n < 2 || n > 70 {
		return Chip{}, fmt.Errorf("a grid cannot have %d joints along a side; use 2 to 70", n)
	}
	at := func(i, j int) geom.Vec { return geom.Vec{float64(i) / 20, float64(j) / 20} }
	c := Chip{Name: fmt.Sprint("grid", n), Pipes: lattice(n, at)}
	for _, j := range []int{0, n - 1} {
		c.stub(at(0, j), at(-1, j), gridWidth, false)
		c.stub(at(n-1, j), at(n, j), gridWidth, true)
	}
	return c, nil
}

// RandomGrid returns a device like the thesis's rgrid0 and rgrid1, in the same box: an 8 × 8 grid with
// two inlets above and three outlets below, from which pipes are taken at random, and then all dead ends.
func RandomGrid(seed int) Chip {
	const n, removed = 8, 42
	at := func(i, j int) geom.Vec { return geom.Vec{0.225 * float64(i), 0.225 * float64(j+1)} }
	c := Chip{Name: fmt.Sprint("random grid ", seed), Pipes: lattice(n, at)}
	order := slices.Clone(c.Pipes)
	rand.New(rand.NewPCG(uint64(seed), 0)).Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	for _, p := range order {
		rest := slices.DeleteFunc(slices.Clone(c.Pipes), func(q Pipe) bool { return q == p })
		if len(rest) >= len(order)-removed && len(reach(rest, p.From)) == n*n {
			c.Pipes = rest
		}
	}
	for _, i := range []int{2, 5} {
		c.stub(at(i, n-1), at(i, n), gridWidth, false)
	}
	for _, i := range []int{0, 4, 7} {
		c.stub(at(i, 0), at(i, -1), gridWidth, true)
	}
	for before := 0; before != len(c.Pipes); {
		uses := map[geom.Vec]int{}
		for _, p := range c.Ports {
			uses[p.At]++
		}
		for _, p := range c.Pipes {
			uses[p.From]++
			uses[p.To]++
		}
		before = len(c.Pipes)
		c.Pipes = slices.DeleteFunc(c.Pipes, func(p Pipe) bool { return uses[p.From] == 1 || uses[p.To] == 1 })
	}
	return c
}

// reach returns the points that pipes lead to from one.
func reach(pipes []Pipe, from geom.Vec) map[geom.Vec]bool {
	reached := map[geom.Vec]bool{from: true}
	for before := 0; before != len(reached); {
		before = len(reached)
		for _, p := range pipes {
			if reached[p.From] || reached[p.To] {
				reached[p.From], reached[p.To] = true, true
			}
		}
	}
	return reached
}

// Wide returns a device like the thesis's of that name: two inlets, a serpentine mixer, a chamber six
// times as wide as the pipes, and a fork. Its coordinates are from table 4.4, and how they join is ours.
func Wide() Chip {
	const w = 0.02
	type xy = geom.Vec
	c := Chip{Name: "wide", Pipes: slices.Concat(
		Path(w, xy{0.05, 0.05}, xy{0.1, 0}, xy{0.05, -0.05}),
		Path(w, xy{0.1, 0}, xy{0.175, 0}, xy{0.175, 0.088}, xy{0.231, 0.088}, xy{0.231, -0.088}, xy{0.288, -0.088},
			xy{0.288, 0.088}, xy{0.344, 0.088}, xy{0.344, -0.088}, xy{0.4, -0.088}, xy{0.4, 0}, xy{0.45, 0}),
		[]Pipe{{Name: "chamber", From: xy{0.45, 0}, To: xy{0.6, 0}, Width: 6 * w}},
		Path(w, xy{0.6, 0}, xy{0.75, 0}),
		Path(w, xy{0.825, 0.056}, xy{0.75, 0}, xy{0.825, -0.131}),
	)}
	c.stub(xy{0.05, 0.05}, xy{0, 0.05}, w, false)
	c.stub(xy{0.05, -0.05}, xy{0, -0.05}, w, false)
	c.stub(xy{0.825, 0.056}, xy{1.1, 0.056}, w, true)
	c.stub(xy{0.825, -0.131}, xy{1.1, -0.131}, w, true)
	return c
}
