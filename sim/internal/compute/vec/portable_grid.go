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

func (portable) WeighPlane(rows []Row, plane *Plane, s *Stencil) {
	x, y, dst := rows[plane.X:], rows[plane.Y:], rows[plane.Nodes+2*plane.Layer*s.width*s.width:]
	mass, v := &rows[plane.Mass], &rows[plane.Modes[0]]
	for j := range s.width {
		wx, wy, rx, ry, cx, cy := x[:s.width], &y[j], noSlopes[:s.width], &zeros, &zeros, &zeros
		if plane.Shape == Graded {
			rx, ry, cx, cy = x[s.width:][:s.width], &y[s.width+j], &rows[plane.Modes[1]], &rows[plane.Modes[2]]
		}
		out := dst[2*j*s.width:][:2*s.width]
		if s.width == 3 {
			wx, rx, out := (*[3]Row)(wx), (*[3]Row)(rx), (*[6]Row)(out)
			for p := range Lanes {
				share, u, c := mass[p]*wy[p], v[p]+cy[p]*ry[p], cx[p]
				m0, m1, m2 := share*wx[0][p], share*wx[1][p], share*wx[2][p]
				out[0][p], out[2][p], out[4][p] = m0*(u+c*rx[0][p]), m1*(u+c*rx[1][p]), m2*(u+c*rx[2][p])
				out[1][p], out[3][p], out[5][p] = m0, m1, m2
			}
			continue
		}
		for i := range wx {
			w, r, momentum, share := &wx[i], &rx[i], &out[2*i], &out[2*i+1]
			for p := range Lanes {
				m := mass[p] * wy[p] * w[p]
				momentum[p], share[p] = m*(v[p]+cy[p]*ry[p]+cx[p]*r[p]), m
			}
		}
	}
}

var noSlopes [MaxWidth]Row

func (portable) Deposit(sums []float64, src []Row, at *Indices, n int, s *Stencil) {
	for l, line := range s.lines {
		sums, from := sums[2*line:], src[2*l*s.width:][:2*s.width]
		if len(from) == 6 {
			for p, first := range at[:n] {
				to := (*[6]float64)(sums[2*int(first):])
				to[0], to[1], to[2] = to[0]+from[0][p], to[1]+from[1][p], to[2]+from[2][p]
				to[3], to[4], to[5] = to[3]+from[3][p], to[4]+from[4][p], to[5]+from[5][p]
			}
			continue
		}
		for p, first := range at[:n] {
			to := sums[2*int(first):][:len(from)]
			for i := range to {
				to[i] += from[i][p]
			}
		}
	}
}
