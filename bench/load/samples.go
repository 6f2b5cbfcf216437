package main

import (
	"fmt"
	"os"
	"path/filepath"
	"time"
)

type sample struct {
	Calls int64   `json:"calls"`
	CPUMs float64 `json:"cpuMs"`
}

// Takes a sample now, and then every second.
func sampleUntil(job *job, end time.Time) []sample {
	var samples []sample
	// A thread that has ended still counts.
	byThread := map[string]int64{}
	for at := time.Now(); at.Before(end.Add(time.Second / 2)); at = at.Add(time.Second) {
		time.Sleep(time.Until(at))
		paths, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", job.Pid))
		check(err)
		for _, path := range paths {
			var ns int64
			if text, err := os.ReadFile(path); err == nil {
				_, err = fmt.Sscan(string(text), &ns)
				check(err)
				byThread[path] = ns
			}
		}
		var total int64
		for _, ns := range byThread {
			total += ns
		}
		samples = append(samples, sample{Calls: job.finished.Load(), CPUMs: float64(total) / 1e6})
	}
	return samples
}
