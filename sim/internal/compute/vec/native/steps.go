package native

import "slices"

// rebuilt returns the steps, each repeated as often as copies says, with their values renumbered.
// A step's kth copy works on the kth vector in hand.
func rebuilt(steps []step, copies func(v int) int) []step {
	list, first := make([]step, 1), make([]int, len(steps))
	for v := 1; v < len(steps); v++ {
		first[v] = len(list)
		for k := range copies(v) {
			s := steps[v]
			s.vector, s.args = k, slices.Clone(s.args)
			for i, arg := range s.args {
				s.args[i] = Value(first[arg] + k%copies(int(arg)))
			}
			list = append(list, s)
		}
	}
	for v := range list {
		list[v].fresh = first[list[v].fresh]
	}
	return list
}

// live returns the steps without those that no store needs.
func (b *Builder) live() []step {
	needed := make([]int, len(b.steps))
	for v, s := range slices.Backward(b.steps) {
		if s.op.form >= stores {
			needed[v] = 1
		}
		for _, arg := range s.args {
			needed[arg] |= needed[v]
		}
	}
	return rebuilt(b.steps, func(v int) int { return needed[v] })
}

// abreast returns the steps for some vectors at once, which share their numbers.
func abreast(steps []step, vectors int) []step {
	return rebuilt(steps, func(v int) int {
		if steps[v].op.form == broadcasts {
			return 1
		}
		return vectors
	})
}

// usesOf lists, for each value, the steps that read it.
func usesOf(steps []step) [][]int {
	uses := make([][]int, len(steps))
	for i, s := range steps {
		for _, arg := range s.args {
			uses[arg] = append(uses[arg], i)
		}
	}
	return uses
}

// pressure returns the most values, other than numbers, that are needed at once.
func pressure(steps []step) (peak int) {
	change := make([]int, len(steps))
	for v, uses := range usesOf(steps) {
		if len(uses) > 0 && steps[v].op.form != broadcasts {
			change[v]++
			change[uses[len(uses)-1]]--
		}
	}
	held := 0
	for _, c := range change {
		held += c
		peak = max(peak, held)
	}
	return peak
}

// depth returns about how many cycles the longest chain of steps takes.
func depth(steps []step) int {
	done := make([]int, len(steps))
	for v, s := range steps {
		for _, arg := range s.args {
			done[v] = max(done[v], done[arg])
		}
		if done[v] += 3; s.op == Div || s.op == Sqrt {
			done[v] += 14
		}
	}
	return slices.Max(done)
}
