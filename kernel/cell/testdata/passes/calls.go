package main

import (
	"fmt"
	"runtime"
	"sync"
)

func count(prefix string, xs ...any) { fmt.Println(prefix, len(xs), xs == nil) }

func three() (string, int, int) { return "spread", 1, 2 }

func indirect() any { return recover() }

func guarded() (result string) {
	defer func() { result += fmt.Sprint(" outer ", recover()) }()
	defer func() {
		result = fmt.Sprint("indirect ", indirect())
		panic(fmt.Sprint("second after ", recover()))
	}()
	panic("first")
}

type loud struct{}

func (loud) Error() string { fmt.Println("Error was called"); return "loud" }

type catcher struct{}

func (catcher) Catch() { fmt.Println("caught", recover()) }

func main() {
	count("none")
	count("nil", nil)
	count("slice", []any{1, 2}...)
	count(three())
	fmt.Println(guarded())
	func() {
		var c interface{ Catch() } = &struct{ catcher }{}
		defer c.Catch()
		panic(fmt.Errorf("through a promoted method"))
	}()
	func() {
		defer func() { fmt.Printf("%T\n", recover()) }()
		func() { panic(loud{}) }()
	}()
	var wg sync.WaitGroup
	job := [1]int{1}
	start := make(chan bool)
	wg.Add(1)
	go func(j [1]int) {
		defer wg.Done()
		defer fmt.Println("job", j)
		<-start
		runtime.Goexit()
	}(job)
	job[0] = 2
	close(start)
	wg.Wait()
	for i := range 2 {
		defer fmt.Println("deferred", i, job)
		job[0]++
	}
}
