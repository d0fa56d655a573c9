package cell_test

import (
	"fmt"
	"testing"

	"piclab/internal/catch"
	"piclab/kernel/cell"
)

func TestALibraryCanCatchAPanicOnAnyGoroutine(t *testing.T) {
	b := newBook(t)
	result, err := b.Run(t.Context(), cell.Cell{Name: "In [1]", Source: `cleaned := 0
func(n int) {
	defer func() { cleaned++ }()
	_ = []int{1}[n/2]
	must(strconv.Atoi(strings.Repeat("1", n)))
}`})
	if err != nil {
		t.Fatal(err)
	}
	for n, want := range []string{
		`strconv.Atoi: parsing "": invalid syntax (In [1]:5:2)`,
		"<nil>",
		"panic: runtime error: index out of range [1] with length 1 (In [1]:4:14)",
	} {
		err := b.Call(t.Context(), func() {
			ctx, f := cell.Context(), func() { result.Values[0].(func(int))(n) }
			apart := make(chan error)
			go func() { apart <- catch.Do(ctx, f) }()
			for _, got := range []error{<-apart, catch.Do(ctx, f)} {
				if fmt.Sprint(got) != want {
					t.Errorf("got %v, want %s", got, want)
				}
			}
		})
		if err != nil {
			t.Error(err)
		}
	}
	b.expect("cleaned", "=> 6")
}
