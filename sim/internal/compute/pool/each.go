package pool

// RunIf is [Run] if the work is large enough to gain from threads, and otherwise [Serial].
func RunIf(large bool, tasks int, job Job) {
	if large {
		Run(tasks, job)
	} else {
		Serial(tasks, job)
	}
}

// Each visits n items in runs of a given size, which are the tasks of a [Run]. Unlike that, it allocates.
func Each(n, size int, visit func(lo, hi int)) {
	Run(Chunks(n, size), Func(func(_, task int) { visit(Chunk(n, size, task)) }))
}
