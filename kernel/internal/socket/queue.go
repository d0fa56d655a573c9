package socket

import "slices"

// item is a message, or a reply to PING, that waits to be sent.
type item struct {
	frames     [][]byte
	pong       bool
	expendable bool
}

// weight estimates the memory that the item holds.
func (it item) weight() int {
	n := 64
	for _, f := range it.frames {
		n += 24 + len(f)
	}
	return n
}

// queue holds about limit bytes of items.
type queue struct {
	limit  int
	items  []item
	weight int
}

// push adds it, making room by dropping the oldest expendable items. It reports false, and adds
// nothing, if the queue is full of items that may not be dropped.
func (q *queue) push(it item) bool {
	if q.weight > q.limit {
		q.items = slices.DeleteFunc(q.items, func(old item) bool {
			if !old.expendable || q.weight <= q.limit/2 {
				return false
			}
			q.weight -= old.weight()
			return true
		})
		if q.weight > q.limit*3/4 {
			return false
		}
	}
	q.items = append(q.items, it)
	q.weight += it.weight()
	return true
}

func (q *queue) pop() (item, bool) {
	if len(q.items) == 0 {
		return item{}, false
	}
	it := q.items[0]
	q.items[0] = item{}
	q.items = q.items[1:]
	q.weight -= it.weight()
	return it, true
}
