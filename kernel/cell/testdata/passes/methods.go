package main

import (
	"fmt"
	"io"
	"strings"
	"sync"
)

type body struct{ m float64 }

func (b body) Weight() float64  { return 10 * b.m }
func (b *body) grow(by float64) { b.m += by }

type dust struct {
	*body
	io.Reader
	sync.Mutex
	strings.Builder
}

type grower interface {
	grow(float64)
	Weight() float64
}

type force func(float64) float64

func (f force) String() string { return fmt.Sprint("f(1) = ", f(1)) }

func main() {
	b := body{2}
	weight, grow := b.Weight, b.grow
	grow(1)
	fmt.Println(weight(), b.Weight(), body.Weight(b), (*body).Weight(&b))
	d := &dust{body: &b, Reader: strings.NewReader("read")}
	var g grower = d
	g.grow(1)
	grower.grow(g, 1)
	var lock sync.Locker = d
	lock.Lock()
	_, err := io.Copy(d, d)
	fmt.Println(g.Weight(), d.TryLock(), err, d, []force{func(x float64) float64 { return -x }})
	var none grower
	defer func() { fmt.Println(recover()) }()
	_ = none.Weight
}
