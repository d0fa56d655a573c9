package native

// A piece is where a value from -1/2 to 1/2 lies among some equal pieces.
type piece struct {
	index, distance Value
	bits            Value // the index as an integer
}

type pieceKey struct {
	t      Value
	pieces int
}

// Piecewise returns a polynomial in t's distance from the centre of its piece, one of a power of two that
// cover -1/2 to 1/2. The coefficients are by falling power, and then by piece.
func (b *Builder) Piecewise(t Value, pieces int, coefficients []float64) Value {
	at := b.locate(t, pieces)
	sum := b.lookUp(at, coefficients[:pieces])
	for c := coefficients[pieces:]; len(c) > 0; c = c[pieces:] {
		sum = b.Do(AddProduct, b.lookUp(at, c[:pieces]), sum, at.distance)
	}
	return sum
}

func (b *Builder) locate(t Value, pieces int) piece {
	if pieces == 1 {
		return piece{distance: t}
	}
	key, n := pieceKey{t, pieces}, float64(pieces)
	if _, ok := b.pieces[key]; !ok {
		index := b.Clamp(b.Do(Floor, b.Do(Mul, b.Do(Add, t, b.Number(0.5)), b.Number(n))), b.Number(n-1))
		centre := b.Do(AddProduct, b.Number(0.5/n-0.5), index, b.Number(1/n))
		b.pieces[key] = piece{index, b.Do(Sub, t, centre), b.Do(and, b.Do(Add, index, b.Number(1<<52)), b.bits(1<<32-1))}
	}
	return b.pieces[key]
}

// lookUp returns a piece's entry in a list. A gather instruction is slow, so short lists do without.
func (b *Builder) lookUp(at piece, list []float64) Value {
	switch len(list) {
	case 1:
		return b.Number(list[0])
	case 2:
		return b.Do(AddProduct, b.Number(list[0]), at.index, b.Number(list[1]-list[0]))
	case 4:
		upper := b.Do(IfLess, at.index, b.Number(3), b.Number(list[2]), b.Number(list[3]))
		return b.Do(IfLess, at.index, b.Number(2), b.lookUp(at, list[:2]), upper)
	}
	if _, ok := b.lists[&list[0]]; !ok {
		b.lists[&list[0]], b.literals = len(b.literals), append(b.literals, list...)
	}
	return b.add(step{op: Op{form: gathers}, args: []Value{at.bits}, index: b.lists[&list[0]]})
}
