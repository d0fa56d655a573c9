package sweep_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"piclab/sim/cases"
	"piclab/sim/fluid"
	"piclab/sim/particles"
	"piclab/sim/progress"
	"piclab/sim/spline"
	"piclab/sim/sweep"
	"piclab/sim/transfer"
)

func Example() {
	results, err := sweep.Run(context.Background(), sweep.Setup{
		Axes: []sweep.Axis{
			sweep.Choices("kernel", spline.Quadratic(), spline.Cubic()),
			sweep.Floats("x", 0, 0.5),
		},
		Measure: func(_ context.Context, p *sweep.Point) error {
			p.Record("weight", p.Choice("kernel").(spline.Kernel).Weight(p.Float("x")))
			return nil
		},
	})
	fmt.Println(results)
	fmt.Println(err)
	// Output:
	// kernel       x    weight
	// quadratic    0      0.75
	// quadratic  0.5       0.5
	// cubic        0  0.666667
	// cubic      0.5  0.479167
	// <nil>
}

func threads(t *testing.T, n int) {
	before := runtime.GOMAXPROCS(n)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

func energy(ctx context.Context, scheme transfer.Scheme, cells, seed int) (float64, error) {
	flow, err := fluid.New(fluid.Setup{Case: cases.TaylorGreen(), Scheme: scheme, Cells: cells, Layout: particles.Jittered(2, seed)})
	if err != nil {
		return 0, err
	}
	err = flow.RunUntil(ctx, 0.3)
	return flow.Energy(), err
}

func TestRowsAreThoseOfAPlainLoopOnAnyThreads(t *testing.T) {
	schemes := []transfer.Scheme{transfer.PIC(), transfer.XPIC(2)}
	var want []string
	for _, scheme := range schemes {
		for _, cells := range []int{8, 16, 48} {
			for _, seed := range []int{1, 2} {
				e, err := energy(t.Context(), scheme, cells, seed)
				if err != nil {
					t.Fatal(err)
				}
				want = append(want, fmt.Sprint(scheme.Name, float64(cells), float64(seed), e))
			}
		}
	}
	for _, c := range []struct{ threads, workers int }{{1, 0}, {4, 0}, {4, 1}, {4, 2}} {
		threads(t, c.threads)
		var inside atomic.Int64
		results, err := sweep.Run(t.Context(), sweep.Setup{
			Axes:    []sweep.Axis{sweep.Schemes("scheme", schemes...), sweep.Ints("cells", 8, 16, 48), sweep.Ints("seed", 1, 2)},
			Workers: c.workers,
			Measure: func(ctx context.Context, p *sweep.Point) error {
				defer inside.Add(-1)
				if n := inside.Add(1); c.workers > 0 && int(n) > c.workers {
					t.Errorf("%+v: %d points at once", c, n)
				}
				e, err := energy(ctx, p.Scheme("scheme"), p.Int("cells"), p.Int("seed"))
				p.Record("energy", e)
				return err
			},
		})
		var got []string
		for _, row := range results.Rows {
			got = append(got, fmt.Sprint(row[0].Text, row[1].Value, row[2].Value, row[3].Value))
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%+v: got %q, %v; want %q", c, got, err, want)
		}
	}
}

func TestPointsRunTogether(t *testing.T) {
	threads(t, 3)
	var met sync.WaitGroup
	met.Add(3)
	results, err := sweep.Run(t.Context(), sweep.Setup{
		Axes: []sweep.Axis{sweep.Texts("who", "a", "b", "c")},
		Measure: func(_ context.Context, p *sweep.Point) error {
			met.Done()
			met.Wait()
			p.RecordText(p.Text("who")+"'s", fmt.Sprint(p.Index("who")))
			return nil
		},
	})
	if want := "who  a's  b's  c's\na    0\nb         1\nc              2"; err != nil || results.String() != want {
		t.Errorf("got %v\n%v", err, results)
	}
}

func TestFailedPointsAreReportedAndTriedAgain(t *testing.T) {
	threads(t, 4)
	var warned []string
	var last progress.Update
	ctx := progress.WithWarnings(t.Context(), func(message string) { warned = append(warned, message) })
	ctx = progress.With(ctx, func(u progress.Update) { last = u })
	var calls atomic.Int64
	mended := false
	s, err := sweep.New(sweep.Setup{
		Axes: []sweep.Axis{sweep.Ints("n", 0, 1, 2, 3, 4, 5, 6)},
		Measure: func(ctx context.Context, p *sweep.Point) error {
			calls.Add(1)
			task := progress.Start(ctx, "inner")
			task.Set(0.3)
			task.Finish()
			p.Record("twice", 2*p.Float("n"))
			switch n := p.Int("n"); {
			case mended:
			case n == 0:
				progress.Warn(ctx, "coarse")
			case n == 1:
				return errors.New("blew up")
			case n == 2:
				panic("oops")
			case n == 3:
				p.Int("m")
			case n == 4:
				p.Text("n")
			case n == 5:
				p.Record("twice", 0)
			case n == 6:
				p.Record("n", 0)
			}
			return nil
		},
	})
	if err = errors.Join(err, s.Run(ctx)); err != nil {
		t.Fatal(err)
	}
	const want = `n  twice  run status
0      0  done
1         failed: blew up
2         failed: panic: oops
3         failed: panic: the sweep has no axis "m"; it has ["n"]
4         failed: panic: the axis "n" is read with Int, not with Text
5         failed: panic: "twice" is recorded twice at one point
6         failed: panic: "n" is an axis, so record the result under another name
at n=0: coarse`
	if s.String() != want {
		t.Errorf("got\n%v", s)
	}
	if want := []string{"at n=0: coarse", "6 of 7 points failed; the first, at n=1, failed: blew up"}; !slices.Equal(warned, want) || s.Err().Error() != want[1] {
		t.Errorf("warnings %q, error %v", warned, s.Err())
	}
	if last.Label != "sweep of 7 points" || last.Fraction != 1 || !last.Finished {
		t.Errorf("the last update is %+v", last)
	}
	mended = true
	if err := errors.Join(s.Run(ctx), s.Err()); err != nil || calls.Load() != 13 || !reflect.DeepEqual(s.Table().Columns, []string{"n", "twice"}) {
		t.Errorf("after %d calls: %v\n%v", calls.Load(), err, s)
	}
}

func TestAnInterruptKeepsOnlyWholePoints(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	calls := 0
	s, _ := sweep.New(sweep.Setup{
		Axes:    []sweep.Axis{sweep.Ints("n", 1, 2, 3)},
		Workers: 1,
		Measure: func(_ context.Context, p *sweep.Point) error {
			if calls++; calls == 2 {
				cancel()
			}
			p.Record("call", float64(calls))
			return nil
		},
	})
	if err := s.Run(ctx); !errors.Is(err, context.Canceled) || s.String() != "n  call  run status\n1        not run\n2        not run\n3     1  done" {
		t.Errorf("got %v\n%v", err, s)
	}
	if err := s.Run(t.Context()); err != nil || s.String() != "n  call\n1     4\n2     3\n3     1" {
		t.Errorf("got %v\n%v", err, s)
	}
}

func TestRefusals(t *testing.T) {
	many := make([]int, 1001)
	for i := range many {
		many[i] = i
	}
	for want, axes := range map[string][]sweep.Axis{
		"no Axes":              nil,
		"no name":              {{}},
		"no values":            {sweep.Floats("x")},
		"NaN":                  {sweep.Floats("x", math.NaN())},
		"2^53":                 {sweep.Ints("seed", 1<<53+1)},
		`"2" twice`:            {sweep.Ints("n", 2, 2)},
		"nil value":            {sweep.Choices("kernel", nil)},
		"told apart":           {sweep.Choices("layout", particles.Jittered(2, 1), particles.Jittered(2, 1))},
		"two columns":          {sweep.Ints("n", 1), sweep.Texts("n", "a")},
		"1002001 points":       {sweep.Ints("a", many...), sweep.Ints("b", many...)},
		"2 of 2 points failed": {sweep.Floats("x", 1, 1+1e-12)},
	} {
		_, err := sweep.Run(t.Context(), sweep.Setup{Axes: axes, Measure: func(context.Context, *sweep.Point) error { return errors.New("no") }})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
