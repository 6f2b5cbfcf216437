// A gRPC load generator that varies its requests and checks every reply, which h2load cannot.
// It reads a job as JSON on standard input, and prints its result as JSON.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

type job struct {
	Endpoint    string
	Method      string
	Connections int
	// Calls kept open on each connection.
	Streams int
	// No new call starts after this long. With 0, each stream makes one call.
	DurationMs int
	// If set, calls start at this many a second, however many are open.
	Rate int
	// If set, the processor time of this process is sampled along with the count of calls.
	Pid int
	// The load begins at this time, in Unix milliseconds, so that several can begin together.
	StartAtMs int64
	// Taken in turn.
	Variants []variant

	finished atomic.Int64
}

type variant struct {
	Workspace string
	// Framed messages.
	Request, Reply []byte
	Status         string
}

func fail(format string, args ...any) {
	fmt.Fprintf(os.Stderr, format+"\n", args...)
	os.Exit(1)
}

func check(err error) {
	if err != nil {
		fail("%v", err)
	}
}

func main() {
	var job job
	check(json.NewDecoder(os.Stdin).Decode(&job))
	time.Sleep(time.Until(time.UnixMilli(job.StartAtMs)))
	duration := time.Duration(job.DurationMs) * time.Millisecond
	time.AfterFunc(duration+2*time.Minute, func() { fail("the server did not answer every call") })

	connections := make([]*connection, job.Connections)
	for i := range connections {
		connections[i] = dial(&job, i*len(job.Variants)/job.Connections)
	}
	start := time.Now()
	var running sync.WaitGroup
	var samples []sample
	if job.Pid != 0 {
		running.Go(func() { samples = sampleUntil(&job, start.Add(duration)) })
	}
	for i, each := range connections {
		if job.Rate == 0 {
			running.Go(func() { each.run(start.Add(duration)) })
			continue
		}
		gap := time.Second / time.Duration(job.Rate)
		first := start.Add(gap * time.Duration(i))
		running.Go(func() { each.runAtPace(first, gap*time.Duration(job.Connections), start.Add(duration)) })
	}
	running.Wait()
	elapsed := time.Since(start)

	var latencies []time.Duration
	for _, each := range connections {
		latencies = append(latencies, each.latencies...)
	}
	slices.Sort(latencies)
	check(json.NewEncoder(os.Stdout).Encode(map[string]any{
		"calls":   len(latencies),
		"rate":    float64(len(latencies)) / elapsed.Seconds(),
		"p99Ms":   latencies[len(latencies)*99/100].Seconds() * 1000,
		"samples": samples,
	}))
}
