package rt

import (
	"reflect"
	"sync"
	"time"

	"piclab/kernel/cell/internal/rtype"
)

// acquire polls for a lock, so that an interrupted cell is not left in line for it.
func acquire(try func() bool) {
	for wait := time.Microsecond; !try(); wait = min(2*wait, time.Millisecond) {
		sleep(wait)
	}
}

// release makes a panic of what the runtime makes a fatal error: if take succeeds, the lock was not held.
func release(take func() bool, giveBack, unlock func(), misuse string) {
	if take() {
		giveBack()
		Throw(runtimeError("sync: " + misuse))
	}
	unlock()
}

// emptied has a channel for each goroutine that waits for a group, and is signalled when a cell's
// code brings that group to zero.
var emptied = struct {
	sync.Mutex
	waiters map[chan struct{}]*sync.WaitGroup
}{waiters: map[chan struct{}]*sync.WaitGroup{}}

func add(wg *sync.WaitGroup, delta int) {
	if wg.Add(delta); rtype.Pending(wg) > 0 {
		return
	}
	emptied.Lock()
	defer emptied.Unlock()
	for wake, group := range emptied.waiters {
		if group == wg && len(wake) == 0 {
			wake <- struct{}{}
		}
	}
}

func goIn(wg *sync.WaitGroup, f func()) {
	wg.Add(1)
	currentRun().spawn(func() {
		defer func() {
			current().setUnwinding(current().thrown != nil)
			add(wg, -1)
		}()
		f()
	})
}

// waitFor calls Wait only once that will not block, since nothing could interrupt it. It also polls,
// because compiled code calls Done without add.
func waitFor(wg *sync.WaitGroup) {
	g := current()
	if g == nil {
		wg.Wait()
		return
	}
	wake := make(chan struct{}, 1)
	emptied.Lock()
	emptied.waiters[wake] = wg
	emptied.Unlock()
	defer func() {
		emptied.Lock()
		defer emptied.Unlock()
		delete(emptied.waiters, wake)
	}()
	for pause := 20 * time.Microsecond; rtype.Pending(wg) > 0; pause = min(pause+pause/4, 20*time.Millisecond) {
		g.wait([]reflect.SelectCase{receive(wake), receive(time.After(pause))})
	}
	wg.Wait()
	g.wait([]reflect.SelectCase{{Dir: reflect.SelectDefault}}) // The last to be done may have panicked.
}

func receive[T any](c <-chan T) reflect.SelectCase {
	return reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(c)}
}
