//go:build !race

package loops

const raceDetector = false
