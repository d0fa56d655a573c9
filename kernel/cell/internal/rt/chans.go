package rt

import "reflect"

// Case is one communication of a select statement.
type Case struct {
	Dir reflect.SelectDir
	// Chan is nil for the default case.
	Chan reflect.Type
}

// Select returns the function for a select statement, and so also for a lone send or receive. It
// takes each case's channel, followed by the value if it sends. It returns the index of the case that
// was chosen, whether that received a value that was sent, and a value for each case that receives.
func Select(cases []Case) reflect.Value {
	var in []reflect.Type
	out := list(intType, boolType)
	for _, c := range cases {
		switch c.Dir {
		case reflect.SelectSend:
			in = append(in, c.Chan, c.Chan.Elem())
		case reflect.SelectRecv:
			in, out = append(in, c.Chan), append(out, c.Chan.Elem())
		default:
		}
	}
	return reflect.MakeFunc(reflect.FuncOf(in, out, false), func(args []reflect.Value) []reflect.Value {
		filled := make([]reflect.SelectCase, len(cases), len(cases)+2)
		for i, c := range cases {
			switch filled[i].Dir = c.Dir; c.Dir {
			case reflect.SelectSend:
				filled[i].Chan, filled[i].Send, args = args[0], args[1], args[2:]
			case reflect.SelectRecv:
				filled[i].Chan, args = args[0], args[1:]
			default:
			}
		}
		chosen, received, ok := current().wait(filled)
		results := append(make([]reflect.Value, 0, len(out)), reflect.ValueOf(chosen), reflect.ValueOf(ok))
		for i, c := range cases {
			if c.Dir == reflect.SelectRecv && i == chosen {
				results = append(results, received)
			} else if c.Dir == reflect.SelectRecv {
				results = append(results, reflect.Zero(c.Chan.Elem()))
			}
		}
		return results
	})
}

// Close returns the built-in close.
func Close(t reflect.Type) reflect.Value {
	return action(list(t), func(args []reflect.Value) { args[0].Close() })
}
