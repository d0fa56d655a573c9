package cell_test

import (
	"encoding/json"
	"os"
	"testing"
)

// TestReferenceCells runs notebooks that probe the weak spots of bare yaegi.
func TestReferenceCells(t *testing.T) {
	data, err := os.ReadFile("testdata/cells.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Name, Stdout string
		Cells        []string
	}
	if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			if got := newBook(t).printed(c.Cells...); got != c.Stdout {
				t.Errorf("got  %q\nwant %q", got, c.Stdout)
			}
		})
	}
}
