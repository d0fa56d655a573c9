package rtype

import (
	"encoding/json"
	"fmt"
	"reflect"
	"runtime"
	"testing"
	"unsafe"
)

func TestSupported(t *testing.T) {
	if err := Supported(); err != nil {
		t.Fatal(err)
	}
}

func TestNamedTypeOfEveryKind(t *testing.T) {
	for _, v := range []any{
		true, int8(-3), 2.5, 1i, "s", []int{1}, [2]bool{true}, map[string]int{"a": 1}, new(int),
		make(chan int), struct{ A, B int }{1, 2}, struct{ P *int }{new(int)}, func(int, ...string) error { return nil },
	} {
		under := reflect.TypeOf(v)
		d := Declare(Spec{String: "main.T", PkgPath: "main", Shape: under, Methods: 1})
		d.Define(under)
		describe := func(receiver reflect.Type) reflect.Value {
			return reflect.MakeFunc(reflect.FuncOf([]reflect.Type{receiver}, []reflect.Type{reflect.TypeFor[string]()}, false),
				func(args []reflect.Value) []reflect.Value {
					r := args[0]
					if r.Type() != under {
						r = r.Elem()
					}
					return []reflect.Value{reflect.ValueOf(fmt.Sprintf("<%v>", r))}
				})
		}
		err := d.SetMethods([]Method{{
			Name: "String", Type: reflect.TypeFor[func() string](),
			OnPointer: describe(reflect.PointerTo(under)), OnValue: describe(under),
		}})
		if err != nil {
			t.Fatal(err)
		}
		runtime.GC()
		named := reflect.ValueOf(v).Convert(d.Type())
		pointer := reflect.New(d.Type())
		pointer.Elem().Set(named)
		got := fmt.Sprintf("%T %[1]v %[2]T %[2]v %v", named.Interface(), pointer.Interface(), d.Type().Method(0).Func.Call([]reflect.Value{named})[0])
		if want := fmt.Sprintf("main.T <%v> *main.T <%[1]v> <%[1]v>", v); got != want {
			t.Errorf("%v: got %s, want %s", under, got, want)
		}
		if d.Type().Name() != "T" || d.Type().PkgPath() != "main" {
			t.Errorf("%v: named %q in %q", under, d.Type().Name(), d.Type().PkgPath())
		}
	}
}

func TestRecursiveStructMatchesTheCompiler(t *testing.T) {
	type Base struct{ Mass float64 }
	type node struct {
		Base
		id   int
		Next *node `json:"next"`
	}
	d := Declare(Spec{String: "rtype.node", PkgPath: "rtype", Shape: reflect.TypeFor[node]()})
	d.Define(Struct([]reflect.StructField{
		{Name: "Base", Type: reflect.TypeFor[Base](), Anonymous: true},
		{Name: "id", PkgPath: "rtype", Type: reflect.TypeFor[int]()},
		{Name: "Next", Type: reflect.PointerTo(d.Type()), Tag: `json:"next"`},
	}))
	compiled := node{Base{1}, 2, &node{id: 3}}
	show := func(v any) string {
		b, err := json.Marshal(v)
		return fmt.Sprintf("%#v %s %v", v, b, err)
	}
	if got, want := show(Cast(reflect.ValueOf(compiled), d.Type()).Interface()), show(compiled); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

type hidden struct{ n int }

func (h hidden) twice() int { return 2 * h.n }
func (h hidden) Zero() int  { return 0 }

// compiled is a package variable so that the linker keeps the unexported method.
var compiled interface{ twice() int } = hidden{21}

func TestInterfaceWithUnexportedMethod(t *testing.T) {
	signature, pkg := reflect.TypeFor[func() int](), reflect.TypeFor[hidden]().PkgPath()
	d := Declare(Spec{String: "main.I", PkgPath: "main", Shape: reflect.TypeFor[error]()})
	d.Define(Interface([]Method{{Name: "twice", PkgPath: pkg, Type: signature}, {Name: "Zero", Type: signature}}))
	if reflect.TypeFor[int]().Implements(d.Type()) {
		t.Error("int satisfies the interface")
	}
	f, receiver := InterfaceMethod(reflect.ValueOf(compiled).Convert(d.Type()), 1, reflect.TypeFor[func(unsafe.Pointer) int]())
	if got := f.Call([]reflect.Value{receiver})[0].Int(); got != int64(compiled.twice()) {
		t.Errorf("twice() = %d", got)
	}
}

func TestEveryStubReachesItsTarget(t *testing.T) {
	for _, i := range []int{stubCount - 1, stubCount - 2, stubCount / 2, 4097} {
		targets[i] = closureOf(reflect.ValueOf(func(a int, x float64) float64 { return float64(a+i) * x }))
		code := unsafe.Add(firstStub(), i*stubSize)
		closure := &code
		if got := (*(*func(int, float64) float64)(unsafe.Pointer(&closure)))(1, 0.5); got != float64(1+i)/2 {
			t.Errorf("stub %d returned %v", i, got)
		}
	}
}

func TestBodyOf(t *testing.T) {
	made := reflect.MakeFunc(reflect.TypeFor[func(int) int](), func(args []reflect.Value) []reflect.Value { return args })
	if got := BodyOf(made)([]reflect.Value{reflect.ValueOf(7)})[0].Int(); got != 7 {
		t.Errorf("got %d", got)
	}
}

func TestStackInUseGrowsWithDepth(t *testing.T) {
	var deep func(n int) uintptr
	deep = func(n int) uintptr {
		if n == 0 {
			return StackInUse()
		}
		return deep(n-1) + 0
	}
	if shallow, far := deep(0), deep(10000); far < shallow+10000*word {
		t.Errorf("%d bytes at depth 0, %d at depth 10,000", shallow, far)
	}
}
