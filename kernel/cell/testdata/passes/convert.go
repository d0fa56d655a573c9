package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"image/color"
	"reflect"
	"sort"
	"time"
)

type EV float64

func (e EV) String() string { return fmt.Sprintf("%.1f eV", float64(e)) }

type run struct {
	steps  int
	Levels []EV `json:"levels"`
	Next   *run `json:"next,omitempty"`
}

type diverged struct{ step int }

func (d *diverged) Error() string { return fmt.Sprint("diverged at ", d.step) }

type byAbs []float64

func (b byAbs) Len() int           { return len(b) }
func (b byAbs) Less(i, j int) bool { return b[i]*b[i] < b[j]*b[j] }
func (b byAbs) Swap(i, j int)      { b[i], b[j] = b[j], b[i] }

type grey color.Gray

type letter byte

func main() {
	r := run{3, []EV{1, 13.6}, nil}
	fmt.Printf("%v %+v %#v %T\n", r, &r, r, map[EV][]*run{})
	text, _ := json.Marshal(r)
	var back run
	fmt.Println(string(text), json.Unmarshal(text, &back), back, reflect.TypeOf(back).Field(0).IsExported())
	var d *diverged
	wrapped := fmt.Errorf("solve: %w", &diverged{4})
	fmt.Println(errors.As(wrapped, &d), d.step, wrapped)
	var stepper interface{ Timeout() bool }
	fmt.Println(errors.As(wrapped, &stepper))
	v := []float64{-3, 1, -2}
	sort.Sort(byAbs(v))
	big, x := int64(1<<60+1<<36+1), 3e9
	fmt.Println(v, float32(big), uint32(x), int(-x/7), uint8(big), string(rune(960)), []rune("πx"), string([]letter("ab")), [2]float64(v))
	fmt.Println(time.Duration(x), color.Gray(grey{7}), any(EV(1)) == any(1.0))
	_, isFloat := any(EV(1)).(float64)
	_, isStringer := any(EV(1)).(fmt.Stringer)
	fmt.Println(isFloat, isStringer)
	defer func() { fmt.Println(recover()) }()
	_ = any(r).(error)
}
