// Package ticks chooses and labels the ticks of an axis. Every label is the exact value of its tick.
package ticks

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// Linear returns at most about n labelled ticks, at multiples of 1, 2 or 5 times a power of ten.
// The range must span at least 1e-13 of its size.
func Linear(lo, hi float64, n int) []plot.Tick {
	rough := (hi - lo) / float64(max(n, 2))
	exponent := int(math.Floor(math.Log10(rough)))
	step := int64(10)
	for _, s := range []int64{5, 2, 1} {
		if decimal(s, exponent) >= rough*0.999 {
			step = s
		}
	}
	for math.Floor(hi/decimal(step, exponent)+1e-9)-math.Ceil(lo/decimal(step, exponent)-1e-9) < 1 {
		if step /= 2; step == 0 { // 10, 5, 2, 1, and on into the next decade
			step, exponent = 5, exponent-1
		}
	}
	if step == 10 {
		step, exponent = 1, exponent+1
	}
	unit, size := decimal(step, exponent), math.Max(math.Abs(lo), math.Abs(hi))
	var ticks []plot.Tick
	for k := int64(math.Floor(lo/unit)) - 1; k <= int64(math.Ceil(hi/unit))+1; k++ {
		v := decimal(k*step, exponent)
		if v < lo-1e-9*unit || v > hi+1e-9*unit {
			continue
		}
		label := minus(strconv.FormatFloat(v, 'f', max(0, -exponent), 64))
		if size >= 1e6 || size < 1e-3 && exponent < -4 {
			label = scientific(v)
		}
		ticks = append(ticks, plot.Tick{Value: math.Min(hi, math.Max(lo, v)), Label: label})
	}
	return ticks
}

// Log returns at most about n labelled ticks for a logarithmic axis. They are powers of ten, written as such,
// unless the axis is too short to hold two; then they are round numbers.
func Log(lo, hi float64, n int) []plot.Tick {
	first, last := int(math.Floor(math.Log10(lo))), int(math.Ceil(math.Log10(hi)))
	decades := math.Log10(hi) - math.Log10(lo)
	if decades < 0.8 {
		return Linear(lo, hi, min(n, 5))
	}
	stride := int(math.Ceil(decades / float64(max(n, 3))))
	stride = max(1, min(stride, int(decades/2))) // at least two labels
	short := math.Floor(math.Log10(hi)+1e-12)-math.Ceil(math.Log10(lo)-1e-12) < 1
	var ticks []plot.Tick
	labelled := 0
	for e := first; e <= last; e++ {
		for m := int64(1); m <= 9; m++ {
			v := decimal(m, e)
			if v < lo*(1-1e-12) || v > hi*(1+1e-12) || m > 1 && decades > float64(max(n, 3))*1.3 || decades > 50 && e%stride != 0 {
				continue
			}
			t := plot.Tick{Value: math.Min(hi, math.Max(lo, v))}
			switch round := short && (m == 1 || m == 2 || m == 5); {
			case round && lo > 9e-4 && hi < 2e4:
				t.Label = strconv.FormatFloat(v, 'f', -1, 64)
			case round:
				t.Label = scientific(v)
			case m == 1 && e%stride == 0:
				t.Label = minus("10^{" + strconv.Itoa(e) + "}")
			}
			if ticks = append(ticks, t); t.Label != "" {
				labelled++
			}
		}
	}
	if labelled < 3 && decades < 1 && n >= 5 {
		return Linear(lo, hi, 5)
	}
	return ticks
}

// decimal returns the float nearest to m × 10^e.
func decimal(m int64, e int) float64 {
	v, _ := strconv.ParseFloat(strconv.FormatInt(m, 10)+"e"+strconv.Itoa(e), 64) // overflow gives ±Inf
	return v
}

func scientific(v float64) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	e, _ := strconv.Atoi(exponent)
	power := "10^{" + strconv.Itoa(e) + "}"
	switch {
	case e == 0:
		return minus(mantissa)
	case mantissa == "1" || mantissa == "-1":
		return minus(mantissa[:len(mantissa)-1] + power)
	}
	return minus(mantissa + "×" + power)
}

func minus(s string) string { return strings.ReplaceAll(s, "-", "−") }
