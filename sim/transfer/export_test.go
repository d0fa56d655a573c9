package transfer

import "piclab/sim/particles"

// Carried returns the vector fields that a system's particles carry from step to step.
func Carried(s *System) []*particles.Field { return s.system.Fields() }
