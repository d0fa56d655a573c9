package rt

import (
	"runtime"
	"slices"

	"piclab/kernel/cell/internal/loops/exec"
)

// host is a Frame as an exec.Host. It does for a run of compiled loops what Func.call does for an interpreted call.
type host Frame

func init() {
	exec.NewHost = newHost
	exec.Stopped = func() bool { return currentRun().stop.failure.Load() != nil }
}

func newHost() exec.Host {
	g := current()
	foreign := g == nil
	if foreign {
		g = register(currentRun())
	} else {
		checkStack()
	}
	fr := g.spare
	if fr == nil {
		fr = new(Frame)
	}
	fr.g, fr.parent, fr.computing, fr.foreign = g, g.top, g.computing, foreign
	g.top, g.spare = fr, nil
	return (*host)(fr)
}

func (h *host) Reach(exit *exec.Exit, calls []*exec.Site) {
	h.compiled = calls
	// What is called from here is not itself a deferred call, unless only generated functions lie between.
	if h.g.deferrer != nil && slices.ContainsFunc(calls, func(s *exec.Site) bool { return !s.Forwards }) {
		h.g.deferrer = nil
	}
	if exit.Why != "" && h.g.run.Profile != nil {
		h.g.run.Profile.note(exit.Calls[len(exit.Calls)-1].At, exit.Why)
	}
}

func (h *host) Poll() { h.g.poll() }

// Compute leaves out a library's worker, whose caller is counted already: threads would take turns at the run's counter.
func (h *host) Compute(change int32) {
	if !h.foreign && h.computing == 0 {
		h.g.setComputing(h.g.computing + change)
	}
}

func (h *host) Caught(value any) {
	h.g.setComputing(h.computing)
	if value != nil {
		h.failure = h.g.failure(value)
	}
}

// Leave ends a foreign goroutine that has a panic, as Func.callBack does.
func (h *host) Leave() {
	g, run, foreign, failure := h.g, h.g.run, h.foreign, h.failure
	if !foreign {
		(*Frame)(h).finish()
	}
	h.parent, h.compiled, h.failure, g.spare = nil, nil, nil, (*Frame)(h)
	if foreign {
		g.unregister()
	}
	if failure != nil {
		run.fail(failure)
		runtime.Goexit()
	}
}
