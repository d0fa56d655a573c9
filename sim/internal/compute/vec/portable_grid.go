package vec

// These are the portable loops over a stencil's nodes. Most take the three nodes
// of a quadratic's line together, where a plain loop would spend most of its time
// on bookkeeping.

func (portable) Fetch(dst []Row, field []float64, at *Indices, s *Stencil) {
	for l, line := range s.lines {
		for i := range s.width {
			out, from := &dst[l*s.width+i], field[int(line)+i:]
			for p, node := range at {
				out[p] = from[node]
			}
		}
	}
}

func (portable) FitPlanes(rows []Row, planes []Plane, field []float64, at *Indices, s *Stencil) {
	for i := range planes {
		fitPlane(rows, &planes[i], field[planes[i].Start:], at, s)
	}
}

func fitPlane(rows []Row, plane *Plane, field []float64, at *Indices, s *Stencil) {
	x, y := rows[plane.X:], rows[plane.Y:]
	var v, cx, cy, value, slope Row
	for j, line := range s.lines[:s.width] {
		w := &y[j]
		if plane.Shape == Flat {
			sumLine(&value, x[:s.width], field[line:], at)
			for p := range Lanes {
				v[p] += w[p] * value[p]
			}
			continue
		}
		if plane.Shape == Ramp {
			rampLine(&value, &slope, x[:s.width], field[line:], at)
			for p := range Lanes {
				v[p], cx[p], cy[p] = v[p]+w[p]*value[p], cx[p]+w[p]*slope[p], cy[p]+v[p]
			}
			continue
		}
		fitLine(&value, &slope, x[:2*s.width], field[line:], at)
		a := &y[s.width+j]
		for p := range Lanes {
			v[p], cx[p], cy[p] = v[p]+w[p]*value[p], cx[p]+w[p]*slope[p], cy[p]+a[p]*value[p]
		}
	}
	if rows[plane.Modes[0]] = v; plane.Shape != Flat {
		rows[plane.Modes[1]], rows[plane.Modes[2]] = cx, cy
	}
}

// sumLine sets sum to the nodes of a line times their factors.
func sumLine(sum *Row, factors []Row, line []float64, at *Indices) {
	if len(factors) == 3 {
		for p, node := range at {
			u := (*[3]float64)(line[node:])
			sum[p] = factors[0][p]*u[0] + factors[1][p]*u[1] + factors[2][p]*u[2]
		}
		return
	}
	*sum = Row{}
	for i := range factors {
		factor, from := &factors[i], line[i:]
		for p, node := range at {
			sum[p] += factor[p] * from[node]
		}
	}
}

// fitLine is sumLine for each half of the factors.
func fitLine(value, slope *Row, factors []Row, line []float64, at *Indices) {
	if len(factors) != 6 {
		sumLine(value, factors[:len(factors)/2], line, at)
		sumLine(slope, factors[len(factors)/2:], line, at)
		return
	}
	for p, node := range at {
		u := (*[3]float64)(line[node:])
		value[p], slope[p] = factors[0][p]*u[0]+factors[1][p]*u[1]+factors[2][p]*u[2], factors[3][p]*u[0]+factors[4][p]*u[1]+factors[5][p]*u[2]
	}
}

// rampLine is fitLine for a ramp, whose slope is the total of the partial values.
func rampLine(value, slope *Row, factors []Row, line []float64, at *Indices) {
	if len(factors) == 3 {
		for p, node := range at {
			u := (*[3]float64)(line[node:])
			first := factors[0][p] * u[0]
			second := first + factors[1][p]*u[1]
			value[p], slope[p] = second+factors[2][p]*u[2], first+second
		}
		return
	}
	*value, *slope = Row{}, Row{}
	for i := range factors {
		factor, from := &factors[i], line[i:]
		for p, node := range at {
			value[p], slope[p] = value[p]+factor[p]*from[node], slope[p]+value[p]
		}
	}
}

func (portable) Deposit(sums []Quad, rows []Row, deposit *Deposit, _ *Terms, at *Indices, n int, s *Stencil) {
	for node, from := range deposit.Nodes {
		if k := deposit.Component & 1; deposit.Pair {
			depositPair(sums[s.offset(node):], k, &rows[from[k]], &rows[from[2+k]], at[:n])
			continue
		}
		sums, a, b, c, d := sums[s.offset(node):], &rows[from[0]], &rows[from[1]], &rows[from[2]], &rows[from[3]]
		_, _, _, _ = a[0], b[0], c[0], d[0]
		for p, first := range at[:n] {
			to := &sums[first]
			to[0], to[1], to[2], to[3] = to[0]+a[p], to[1]+b[p], to[2]+c[p], to[3]+d[p]
		}
	}
}

func depositPair(sums []Quad, component int, momentum, mass *Row, at []int32) {
	k := component & 1
	_, _ = momentum[0], mass[0]
	for p, first := range at[:min(len(at), Lanes)] {
		to := &sums[first]
		to[k], to[2+k] = to[k]+momentum[p], to[2+k]+mass[p]
	}
}
