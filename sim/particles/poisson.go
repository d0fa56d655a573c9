package particles

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"piclab/sim/geom"
	"piclab/sim/grid"
)

// attempts is the number of darts thrown round each particle.
const attempts = 30

// poissonDisk is Bridson's algorithm (2007) on a periodic box. Each particle
// throws darts into the shell between one and two separations from it, and a
// dart with no particle within one separation becomes a particle.
func poissonDisk(ctx context.Context, g grid.Grid, separation float64, random *rand.Rand) ([]geom.Vec, error) {
	d := newDisks(g, separation)
	var start geom.Vec
	for a := range d.dim {
		start[a] = random.Float64() * d.size[a]
	}
	d.add(start)
	for p := 0; p < len(d.points); p++ {
		if err := ctx.Err(); err != nil {
			return nil, fmt.Errorf("seeding stopped: %w", err)
		}
		for range attempts {
			x := d.points[p].Add(inShell(d.dim, random).Scale(separation))
			for a := range d.dim {
				if x[a] < 0 || x[a] >= d.size[a] {
					x[a] = wrap(x[a], d.size[a])
				}
			}
			if x.Finite() && d.free(x) {
				d.add(x)
			}
		}
	}
	return d.points, nil
}

func inShell(dim int, random *rand.Rand) geom.Vec {
	for {
		var v geom.Vec
		for a := range dim {
			v[a] = 4*random.Float64() - 2
		}
		if r2 := v.Dot(v); r2 >= 1 && r2 < 4 {
			return v
		}
	}
}

// disks files points in bins at least one separation wide.
type disks struct {
	dim        int
	separation float64
	size       geom.Vec
	bins       [3]int
	points     []geom.Vec
	head, next []int32 // linked lists of 1 + a point's index
}

func newDisks(g grid.Grid, separation float64) *disks {
	d := &disks{dim: g.Dim(), separation: separation, bins: [3]int{1, 1, 1}}
	for a := range d.dim {
		d.size[a] = float64(g.Cells()[a])
		d.bins[a] = max(1, int(d.size[a]/separation))
	}
	d.head = make([]int32, d.bins[0]*d.bins[1]*d.bins[2])
	return d
}

func (d *disks) bin(x geom.Vec) (at [3]int) {
	for a := range d.dim {
		at[a] = min(d.bins[a]-1, int(x[a]/d.size[a]*float64(d.bins[a])))
	}
	return at
}

func (d *disks) add(x geom.Vec) {
	at := d.bin(x)
	head := &d.head[at[0]+d.bins[0]*(at[1]+d.bins[1]*at[2])]
	d.points, d.next = append(d.points, x), append(d.next, *head)
	*head = int32(len(d.points))
}

func (d *disks) free(x geom.Vec) bool {
	var near [3][3]int // the point's own bin comes first, as the likeliest to refuse it
	for a, i := range d.bin(x) {
		near[a] = [3]int{i, i - 1, i + 1}
		if i == 0 {
			near[a][1] = d.bins[a] - 1
		}
		if i == d.bins[a]-1 {
			near[a][2] = 0
		}
	}
	for _, k := range near[2][:min(3, d.bins[2])] {
		for _, j := range near[1] {
			for _, i := range near[0] {
				for p := d.head[i+d.bins[0]*(j+d.bins[1]*k)]; p > 0; p = d.next[p-1] {
					if d.near(x, d.points[p-1]) {
						return false
					}
				}
			}
		}
	}
	return true
}

func (d *disks) near(x, y geom.Vec) bool {
	sum := 0.0
	for a := range d.dim {
		r := math.Abs(x[a] - y[a])
		if 2*r > d.size[a] {
			r = d.size[a] - r
		}
		sum += r * r
	}
	return sum < d.separation*d.separation
}
