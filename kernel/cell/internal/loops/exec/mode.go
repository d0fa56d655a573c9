package exec

import "os"

// Variable is the environment variable that chooses how cells' loops and functions run.
const Variable = "PICLAB_LOOPS"

// A Mode is one of its values.
type Mode string

// The modes. Machine is the default.
const (
	Machine  Mode = "machine"
	Portable Mode = "portable"
	Off      Mode = "off"
)

// Switch returns the mode that the environment asks for, which may be none of the three.
func Switch() Mode {
	if value := os.Getenv(Variable); value != "" {
		return Mode(value)
	}
	return Machine
}
