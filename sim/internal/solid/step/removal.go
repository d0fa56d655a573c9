package step

import "slices"

// remove drops the particles that leave. That needs a sort, so it is done when one is due anyway, and by [State.Flush].
func (s *State) remove() error {
	if s.Leaves == nil {
		return nil
	}
	s.leaving = s.leaving[:0]
	for _, tile := range s.Tiles.List {
		for p := tile.Lo; p < tile.Hi; p++ {
			leaves, err := s.Leaves(p, tile.Kind)
			if err != nil {
				return err
			}
			if leaves {
				s.leaving = append(s.leaving, int32(p))
			}
		}
	}
	if len(s.leaving) > 0 {
		s.System.Remove(s.leaving)
	}
	return nil
}

// Flush drops the particles that have left since the last sort.
func (s *State) Flush() error {
	if err := s.remove(); err != nil {
		return err
	}
	return s.Resettle()
}

// Ranks returns each particle's place in the order of the identities, which is its identity until some have been removed.
func (s *State) Ranks() []int32 {
	ids := s.Core.ID()
	if s.Core.Born() == s.Len() {
		return ids
	}
	sorted, ranks := slices.Sorted(slices.Values(ids)), make([]int32, len(ids))
	for p, id := range ids {
		rank, _ := slices.BinarySearch(sorted, id)
		ranks[p] = int32(rank)
	}
	return ranks
}
