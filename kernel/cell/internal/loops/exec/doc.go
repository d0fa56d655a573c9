// Package exec runs compiled functions, as machine code or with the portable executor, and carries calls between
// them and Go.
//
// A run keeps its frames in an array of slots that is a local variable of a Go function. So the collector scans them
// as it does any goroutine's stack: precisely, while the goroutine stands still, and with no write barrier. The array
// may move, so frames hold no addresses of slots, and no pointer to it may reach the heap.
//
// Machine code calls no Go. It saves its registers in its frame and returns with the number of an exit; Go serves
// that and resumes it. The runtime cannot stop a goroutine in code that it does not know, so every loop and call
// looks at the flag by which it asks a goroutine to yield, and takes an exit if that is set. The collector's phase
// therefore changes only during an exit. While it is marking, a store of a pointer to the heap is an exit too.
package exec
