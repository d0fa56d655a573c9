package rtype

import (
	"fmt"
	"reflect"
	"runtime"
	"sync"
)

// Supported makes a type with a method and calls it, and reports an error unless that works with
// this processor and this release of Go.
func Supported() error { return supported() }

var supported = sync.OnceValue(func() (err error) {
	refusal := fmt.Errorf("piclab cannot run cells when built with %s for %s; build it with Go 1.26 for amd64 or arm64", runtime.Version(), runtime.GOARCH)
	if !portedHere {
		return refusal
	}
	defer func() {
		if recover() != nil {
			err = refusal
		}
	}()
	d := Declare(Spec{String: "main.probe", PkgPath: "main", Shape: reflect.TypeFor[[]int](), Methods: 1})
	d.Define(reflect.TypeFor[[]string]())
	if err := d.SetMethods([]Method{{
		Name: "String", Type: reflect.TypeFor[func() string](),
		OnPointer: reflect.ValueOf(func(s *[]string) string { return (*s)[1] }),
		OnValue:   reflect.ValueOf(func(s []string) string { return s[1] }),
	}}); err != nil {
		return err
	}
	v := reflect.ValueOf([]string{"a", "b"}).Convert(d.Type()).Interface()
	var wg sync.WaitGroup
	wg.Add(3)
	if fmt.Sprintf("%T %v", v, v) != "main.probe b" || StackInUse() > 1<<30 || Pending(&wg) != 3 {
		return refusal
	}
	return nil
})
