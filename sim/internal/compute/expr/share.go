package expr

import (
	"encoding/binary"
	"math"
	"reflect"

	"piclab/sim/internal/compute/vec"
)

// A sharer rebuilds graphs so that equal subexpressions are one node, with no defined nodes.
type sharer struct {
	rebuilt map[*node]*node
	byKey   map[string]*node
	serial  map[*node]int
	loops   map[string]*loop // rebuilt, by name and first values
}

func newSharer() *sharer {
	return &sharer{map[*node]*node{}, map[string]*node{}, map[*node]int{}, map[string]*loop{}}
}

func (s *sharer) all(list []*node) []*node {
	shared := make([]*node, len(list))
	for i, n := range list {
		shared[i] = s.share(n)
	}
	return shared
}

func (s *sharer) share(n *node) (shared *node) {
	if shared = s.rebuilt[n]; shared != nil {
		return shared
	}
	switch n.kind {
	case defined:
		shared = s.share(n.args[0])
	case carried:
		shared = s.number(n)
	case operation:
		shared = s.intern(simplify(n.op, s.all(n.args)))
	case result:
		args := s.all(n.args)
		key := s.key([]byte(n.loop.name), args)
		if s.loops[key] == nil {
			l := n.loop
			s.loops[key] = &loop{l.name, l.most, s.all(l.vars), s.all(l.next), s.share(l.more)}
		}
		shared = s.intern(&node{kind: result, args: args, index: n.index, loop: s.loops[key]})
	default:
		shared = s.intern(n)
	}
	s.rebuilt[n] = shared
	return shared
}

func (s *sharer) number(n *node) *node {
	s.rebuilt[n], s.serial[n] = n, len(s.serial)
	return n
}

func (s *sharer) intern(n *node) *node {
	if s.rebuilt[n] == n {
		return n
	}
	own := *n
	own.args = s.all(n.args)
	if a := own.args; n.kind == operation && (n.op == vec.OpAdd || n.op == vec.OpMul && !own.scaled()) && s.serial[a[0]] > s.serial[a[1]] {
		a[0], a[1] = a[1], a[0]
	}
	key := s.key(n.appendHead(nil), own.args)
	if s.byKey[key] == nil {
		s.byKey[key] = s.number(&own)
	}
	return s.byKey[key]
}

// appendHead appends all that tells n from a node with the same arguments.
func (n *node) appendHead(head []byte) []byte {
	head = binary.LittleEndian.AppendUint64(append(head, byte(n.kind), byte(n.op)), math.Float64bits(n.number))
	head = binary.AppendUvarint(head, uint64(n.index))
	if n.table != nil { // a program holds on to its tables, so no other takes the address
		head = binary.AppendUvarint(head, uint64(reflect.ValueOf(n.table).Pointer()))
	}
	if n.loop != nil {
		head = append(append(head, n.loop.name...), 0)
	}
	return head
}

func (s *sharer) key(head []byte, args []*node) string {
	for _, arg := range args {
		head = binary.AppendUvarint(head, uint64(s.serial[arg]))
	}
	return string(head)
}

// Substitute returns the values with some results of [Variable] replaced. They have no derivatives.
func Substitute(values, variables, replacements []Value) []Value {
	s := newSharer()
	for i, shared := range s.all(nodes(replacements)) {
		s.rebuilt[variables[i].n] = shared
	}
	list := make([]Value, len(values))
	for i, n := range s.all(nodes(values)) {
		list[i] = Value{n}
	}
	return list
}
