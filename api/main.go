// Command api adds piclab's new promises to the record, api/piclab.txt. It never removes or changes a
// line, and adds none while a recorded one is broken. Run it from the top of the source: go run ./api
package main

import (
	"fmt"
	"log"
	"os"
)

const recordFile = "api/piclab.txt"

// patterns match the packages that cells import from piclab, and the internal ones beneath them.
var patterns = []string{"./sim/...", "./plots/...", "./stdlib/display", "./stdlib/widget"}

func main() {
	log.SetFlags(0)
	log.SetPrefix("api: ")
	if _, err := os.Stat("api/main.go"); err != nil || len(os.Args) > 1 {
		log.Fatal("run this from the top of the source, with no arguments: go run ./api")
	}
	now, err := survey(".")
	if err != nil {
		log.Fatal(err)
	}
	added, err := update(recordFile, now)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Added %d lines to %s.\n", added, recordFile)
}

// survey finds the features of the source under root.
func survey(root string) (*features, error) {
	f := newFeatures()
	if err := f.addPackages(root, patterns...); err != nil {
		return nil, err
	}
	return f, f.addProgram(root)
}
