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
	g.top = &Frame{g: g, parent: g.top, computing: g.computing, foreign: foreign}
	return (*host)(g.top)
}

func (h *host) Reach(exit *exec.Exit, calls []*exec.Site) {
	h.compiled = calls
	// What is called from here is not itself a deferred call, unless only generated functions lie between.
	if h.g.deferrer != nil && slices.ContainsFunc(calls, func(s *exec.Site) bool { return !s.Forwards }) {
		h.g.deferrer = nil
	}
	if exit.Why != "" {
		h.g.run.Profile.note(exit.Site.At, exit.Why)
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
	if !h.foreign {
		(*Frame)(h).finish()
		return
	}
	h.g.unregister()
	if h.failure != nil {
		h.g.run.fail(h.failure)
		runtime.Goexit()
	}
}
