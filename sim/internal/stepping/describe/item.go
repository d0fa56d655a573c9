package describe

import "fmt"

// Item names one of a set-up's list in a message, by its number and any name that it was given.
func Item(noun string, i int, name string) string {
	if name != "" {
		return fmt.Sprintf("%s %d (%q)", noun, i, name)
	}
	return fmt.Sprint(noun, " ", i)
}
