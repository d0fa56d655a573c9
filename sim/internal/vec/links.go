package vec

// A Link is a node of a sparse grid: its place in a small dense window, and in a field.
type Link struct{ Local, Node int32 }

// A Block is the sums of the nodes that are stored together.
type Block [Lanes]Quad

func (portable) Show(window, field []float64, links []Link) {
	for _, l := range links {
		window[l.Local] = field[l.Node]
	}
}

func (portable) Drain(shares, window []Quad, links []Link) {
	shares = shares[:len(links)]
	for i, l := range links {
		quad := &window[l.Local]
		shares[i], *quad = *quad, Quad{}
	}
}

func (portable) Collect(sums *Block, shares []Quad, links []Link) {
	shares = shares[:len(links)]
	for i, l := range links {
		sum, share := &sums[l.Node&(Lanes-1)], &shares[i]
		sum[0], sum[1], sum[2], sum[3] = sum[0]+share[0], sum[1]+share[1], sum[2]+share[2], sum[3]+share[3]
	}
}

func (portable) Separate(dst *[4]Row, sums *Block) {
	for i, sum := range sums {
		dst[0][i], dst[1][i], dst[2][i], dst[3][i] = sum[0], sum[1], sum[2], sum[3]
	}
	*sums = Block{}
}
