// Package numbers turns lists of any real type into float64, for an API that has no type parameters.
package numbers

import (
	"fmt"
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// Floats copies a slice or an array of integers or floats, or a gonum vector.
func Floats(list any) ([]float64, error) {
	v := reflect.ValueOf(list)
	if vector, ok := list.(mat.Vector); ok && (v.Kind() != reflect.Pointer || !v.IsNil()) {
		values := make([]float64, vector.Len())
		for i := range values {
			values[i] = vector.AtVec(i)
		}
		return values, nil
	}
	float := reflect.TypeFor[float64]()
	if v.Kind() != reflect.Slice && v.Kind() != reflect.Array || !v.Type().Elem().ConvertibleTo(float) {
		return nil, fmt.Errorf("a value of type %T is not a slice of real numbers", list)
	}
	values := make([]float64, v.Len())
	for i := range values {
		switch item := v.Index(i); {
		case item.CanInt():
			values[i] = float64(item.Int())
		case item.CanUint():
			values[i] = float64(item.Uint())
		default:
			values[i] = item.Float()
		}
	}
	return values, nil
}
