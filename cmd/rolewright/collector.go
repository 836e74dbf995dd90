package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

const (
	// heapFloor is the size below which the heap is not collected. From the
	// default of 4 MiB, a short run spends much of its time on a dozen collections.
	heapFloor = 64 << 20
	// runtimeFloor is that default, which the runtime scales by the percentage.
	runtimeFloor = 4 << 20
	// maxGarbage is how far a large heap may outgrow what is live, where Go would let it double.
	maxGarbage = 80 << 20
	// minGCPercent keeps a vast heap from being collected all the time.
	minGCPercent = 25
)

// makesMuchGarbage turns off the limit maxGarbage. The expressions of an api block make garbage
// for every row, and collecting a large heap whenever that limit is reached would take most of the run.
var makesMuchGarbage atomic.Bool

// tuneCollector makes the garbage collector wait for heapFloor, and run sooner
// than it normally would on a large heap. GOGC or GOMEMLIMIT turns this off.
func tuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		retune(0)
	}
}

func retune(live uint64) {
	debug.SetGCPercent(collectorPercent(live))
	// The cleanup of an unreachable object runs after the next collection.
	runtime.AddCleanup(new([64]byte), func(struct{}) {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		retune(sample[0].Value.Uint64())
	}, struct{}{})
}

// collectorPercent gives the GOGC for a live heap of some size.
func collectorPercent(live uint64) int {
	live = max(live, runtimeFloor)
	if live <= heapFloor/2 {
		return int(100*heapFloor/live) - 100
	}
	if makesMuchGarbage.Load() {
		return 100
	}
	return max(minGCPercent, int(100*min(live, maxGarbage)/live))
}
