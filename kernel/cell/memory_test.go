package cell_test

import (
	"runtime"
	"testing"
	"time"
	"weak"
)

func TestValuesThatLoseTheirNamesAreFreed(t *testing.T) {
	const data = "\ndata := new([1000]float64)\n"
	for name, cells := range map[string][]string{
		"same type":          {data, data},
		"another type":       {data, "data := 0"},
		"beside a method":    {"type T int\nfunc (T) M() {}\nvar _ any = T(0)" + data, "data := 0"},
		"shown":              {"func f() {}" + data + "data", data, "`a later result`"},
		"panicked with":      {data, "go func() { defer func() { recover() }(); _ = ctx; panic(data) }()", "data := 0"},
		"used, and then not": {data, "func f() float64 { return data[0] }", "data := 0", "func f() float64 { return 0 }"},
	} {
		b := newBook(t)
		b.run(cells[0])
		value := weak.Make(b.value("data").(*[1000]float64))
		b.run(cells[1:]...)
		for deadline := time.Now().Add(10 * time.Second); value.Value() != nil && time.Now().Before(deadline); runtime.GC() {
			time.Sleep(time.Millisecond)
		}
		if value.Value() != nil {
			t.Errorf("%s: the value is still held", name)
		}
		b.Close()
	}
}

func TestAFunctionKeepsTheVariableThatItUses(t *testing.T) {
	b := newBook(t)
	b.run("data := []int{7}", "func first[T any]() int { return data[0] }", "data := 0", "other := 1")
	b.expect("first[string]()", "=> 7")
}
