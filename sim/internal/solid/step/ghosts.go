package step

// Fields says where bodies that have velocities of their own keep them. Each body belongs to a field, and a
// node that several fields reach has a ghost for each but the first.
type Fields struct {
	Of   []int32 // for each node and ghost, its field
	Next []int32 // and the next ghost at the same place, or -1
}

// NextCopy returns the next field's ghost of a node or a ghost, or -1.
func (s *State) NextCopy(node int) int {
	if s.Fields == nil {
		return -1
	}
	return int(s.Fields.Next[node])
}

// EachField visits each field that has mass on some nodes, with its own copies of them, or -1 where it has none.
func (s *State) EachField(nodes []int, visit func(field int, copies []int)) {
	if s.Fields == nil {
		visit(0, nodes)
		return
	}
	mass, of := s.GridMass(), s.Fields.Of
	for last := int32(-1); ; {
		next := int32(len(s.Kinds))
		for _, host := range nodes {
			for node := host; node >= 0; node = s.NextCopy(node) {
				if of[node] > last && mass[node] != 0 {
					next = min(next, of[node])
				}
			}
		}
		if int(next) == len(s.Kinds) {
			return
		}
		s.copies, last = s.copies[:0], next
		for _, host := range nodes {
			s.copies = append(s.copies, s.CopyOf(host, int(next)))
		}
		visit(int(next), s.copies)
	}
}

// CopyOf returns a field's copy of a node, or -1. The simulation must have Fields.
func (s *State) CopyOf(node, field int) int {
	for node >= 0 && int(s.Fields.Of[node]) != field {
		node = s.NextCopy(node)
	}
	return node
}

// CopyToGhosts gives each ghost the value of its node.
func (s *State) CopyToGhosts(values []float64) {
	for i := 0; s.split != nil && i < len(s.split.Hosts); i++ {
		values[s.Tiles.FirstGhost()+i] = values[s.split.Hosts[i]]
	}
}

func (s *State) makeGhosts() {
	if s.Splitter != nil {
		s.split = s.Splitter()
		s.System.SetSplit(s.split)
	}
}

func (s *State) dropGhosts() {
	if s.split != nil {
		s.System.SetSplit(nil)
		s.split = nil
	}
}
