package exec

// enter runs machine code from resume, for the frame at slot base of a stack of so many slots. It returns where to
// go on after the exit that the code took, and the frame that took it; or 0 when the outermost frame has returned.
//
//go:noescape
func enter(stack *Slot, base, slots int, resume uintptr) (next uintptr, frame int)
