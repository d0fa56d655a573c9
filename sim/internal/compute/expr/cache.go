package expr

import (
	"encoding/binary"
	"slices"

	"piclab/sim/internal/base/memo"
	"piclab/sim/internal/compute/vec"
)

type programKey struct {
	path  vec.Path
	sizes Sizes
	graph string
}

var programs = memo.Cache[programKey, *Program]{Limit: 256}

// CompileOn is [Compile] and [Program.On], with a memory of recent formulas. An analysis makes many
// small systems, and would otherwise spend most of its time compiling the same transfers.
func CompileOn(path vec.Path, outputs []Output, sizes Sizes) *Program {
	w := speller{serial: make(map[*node]int, 128)}
	for _, out := range outputs {
		w.list([]*node{out.To.n, out.Value.node()})
	}
	own := *programs.Get(programKey{path, sizes, string(w.text)}, func() *Program { return Compile(outputs, sizes).On(path) })
	own.Constants = slices.Clone(own.Constants)
	return &own
}

// A speller writes graphs as text. Those with the same text compile to the same program.
type speller struct {
	serial map[*node]int
	text   []byte
}

func (w *speller) list(nodes []*node) {
	w.text = binary.AppendUvarint(w.text, uint64(len(nodes)))
	for _, n := range nodes {
		w.node(n)
	}
}

// node writes the serial number of one that has been written, and otherwise zero and all that it is.
func (w *speller) node(n *node) {
	serial := w.serial[n]
	w.text = binary.AppendUvarint(w.text, uint64(serial))
	if serial > 0 {
		return
	}
	w.serial[n] = len(w.serial) + 1
	w.text = n.appendHead(w.text)
	if n.kind == defined { // the rest of its arguments serve derivatives alone
		w.node(n.args[0])
		return
	}
	w.list(n.args)
	if l := n.loop; n.kind == result {
		w.text = binary.AppendUvarint(w.text, uint64(l.most))
		w.list(slices.Concat(l.vars, l.next, []*node{l.more}))
	}
}
