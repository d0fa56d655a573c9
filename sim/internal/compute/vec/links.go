package vec

// LinkLen is the number of nodes in a [Link].
const LinkLen = 4

// A Link is some neighbours along x in a sparse grid: the place of the first in a small dense
// window, and in a field.
type Link struct{ Local, Node int32 }

// A Share is what was added to a link's nodes.
type Share [LinkLen]Quad

// A Block is the sums of the nodes that are stored together.
type Block [Lanes]Quad

func (portable) Show(window, field []float64, links []Link) {
	for _, l := range links {
		*(*[LinkLen]float64)(window[l.Local:]) = [LinkLen]float64(field[l.Node:])
	}
}

func (portable) Drain(shares []Share, window []Quad, links []Link) {
	shares = shares[:len(links)]
	for i, l := range links {
		quads := (*Share)(window[l.Local:])
		shares[i] = *quads
		*quads = Share{}
	}
}

func (portable) Collect(sums *Block, shares []Share, links []Link) {
	shares = shares[:len(links)]
	for i, l := range links {
		to := (*Share)(sums[l.Node&(Lanes-1):])
		for node := range to {
			sum, share := &to[node], &shares[i][node]
			sum[0], sum[1], sum[2], sum[3] = sum[0]+share[0], sum[1]+share[1], sum[2]+share[2], sum[3]+share[3]
		}
	}
}

func (portable) Separate(dst *[4]Row, sums *Block) {
	for i, sum := range sums {
		dst[0][i], dst[1][i], dst[2][i], dst[3][i] = sum[0], sum[1], sum[2], sum[3]
	}
	*sums = Block{}
}
