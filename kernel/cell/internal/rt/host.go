package rt

import (
	"runtime"

	"piclab/kernel/cell/internal/loops/exec"
)

// host is a Frame as an exec.Host. It does for a run of compiled loops what Func.call does for an interpreted call.
type host Frame

func init() { exec.NewHost = newHost }

func newHost() exec.Host {
	g := current()
	foreign := g == nil
	if foreign {
		g = register(currentRun())
	} else {
		checkStack()
	}
	g.top, g.deferrer = &Frame{g: g, parent: g.top, computing: g.computing, foreign: foreign}, nil
	return (*host)(g.top)
}

func (h *host) Reach(exit *exec.Exit) *[]*exec.Site {
	if exit.Why != "" {
		h.g.run.Profile.note(exit.Site.At, exit.Why)
	}
	return &h.compiled
}

func (h *host) Poll() { h.g.poll() }

func (h *host) Compute(change int32) { h.g.setComputing(h.g.computing + change) }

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
