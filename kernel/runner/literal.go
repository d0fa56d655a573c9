package runner

import (
	"errors"
	"fmt"
	"go/parser"
	"go/types"
	"math"
	"math/big"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"piclab/kernel/cell"
)

// literal returns Go source for what the user typed, as a value of n's type. Text, numbers, truth
// values, durations and lists of them are read as data. Anything else must be a Go expression.
func literal(typed string, n cell.Name) (string, error) {
	t := reflect.TypeOf(n.Value)
	switch n.Type {
	case "untyped float":
		t = reflect.TypeFor[float64]()
	case "untyped int":
		t = reflect.TypeFor[int64]()
	}
	if t == nil {
		return expression(typed)
	}
	if k := t.Kind(); (k == reflect.Slice || k == reflect.Array) && scalar(t.Elem()) && !composite.MatchString(typed) {
		return list(typed, n.Type, t)
	}
	if !scalar(t) {
		return expression(typed)
	}
	source, err := datum(typed, t)
	// A type of its own may have named constants, such as fluid.GridL2.
	if named := types.Universe.Lookup(strings.TrimPrefix(n.Type, "untyped ")) == nil && n.Type != "untyped float"; err != nil && named && namedValue.MatchString(typed) {
		return expression(typed)
	}
	return source, err
}

var (
	composite  = regexp.MustCompile(`^\s*[\w.\[\]]+\{.*\}\s*$`)
	namedValue = regexp.MustCompile(`^\s*\pL[\pL\pN_.]*(\(.*\))?\s*$`)
	decimal    = regexp.MustCompile(`^[+-]?(\d[\d_]*\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$`)
)

func scalar(t reflect.Type) bool {
	v := reflect.Zero(t)
	return v.CanInt() || v.CanUint() || v.CanFloat() || t.Kind() == reflect.Bool || t.Kind() == reflect.String
}

func expression(typed string) (string, error) {
	if _, err := parser.ParseExpr(typed); err != nil {
		return "", errors.New("this is not a Go expression")
	}
	return strings.TrimSpace(typed), nil
}

// list reads "1,2,3", with or without square brackets.
func list(typed, typeName string, t reflect.Type) (string, error) {
	typed = strings.TrimSpace(typed)
	if strings.HasPrefix(typed, "[") && strings.HasSuffix(typed, "]") {
		typed = strings.TrimSpace(typed[1 : len(typed)-1])
	}
	var elements []string
	if typed != "" {
		elements = strings.Split(typed, ",")
	}
	if t.Kind() == reflect.Array && len(elements) != t.Len() {
		return "", fmt.Errorf("needs %d values with commas between them", t.Len())
	}
	for i, e := range elements {
		var err error
		if elements[i], err = datum(strings.TrimSpace(e), t.Elem()); err != nil {
			return "", err
		}
	}
	return typeName + "{" + strings.Join(elements, ", ") + "}", nil
}

// datum reads one value. It is not passed on as Go, to which 1/2 is 0 and 010 is 8.
func datum(typed string, t reflect.Type) (string, error) {
	if t.Kind() == reflect.String {
		return strconv.Quote(typed), nil
	}
	typed = strings.TrimSpace(typed)
	zero := reflect.Zero(t)
	switch {
	case t.Kind() == reflect.Bool:
		b, err := strconv.ParseBool(typed)
		if err != nil {
			return "", fmt.Errorf("%q is not true or false", typed)
		}
		return strconv.FormatBool(b), nil
	case t == reflect.TypeFor[time.Duration]():
		d, err := time.ParseDuration(typed)
		if err != nil {
			return "", fmt.Errorf("%q is not a duration such as 1.5s", typed)
		}
		return fmt.Sprintf("%d /* %v */", d, d), nil
	case !decimal.MatchString(typed):
		return "", fmt.Errorf("%q is not a decimal number", typed)
	}
	exact, _ := new(big.Rat).SetString(strings.ReplaceAll(typed, "_", ""))
	if zero.CanFloat() {
		x, _ := exact.Float64()
		if math.IsInf(x, 0) || zero.OverflowFloat(x) || x == 0 && exact.Sign() != 0 {
			return "", fmt.Errorf("%s is out of its range", typed)
		}
		source := strconv.FormatFloat(x, 'g', -1, 64)
		if !strings.ContainsAny(source, ".e") {
			source += ".0" // an untyped constant stays a float
		}
		return source, nil
	}
	switch n := exact.Num(); {
	case !exact.IsInt():
		return "", fmt.Errorf("%s is not a whole number", typed)
	case zero.CanInt() && n.IsInt64() && !zero.OverflowInt(n.Int64()), zero.CanUint() && n.IsUint64() && !zero.OverflowUint(n.Uint64()):
		return n.String(), nil
	}
	return "", fmt.Errorf("%s is out of its range", typed)
}
