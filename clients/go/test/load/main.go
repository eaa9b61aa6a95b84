// Command load is the benchmark's caller in Go: load ENDPOINT TOKEN CALLERS FILE.
//
// The file has a subject, a resource and the right answer on each line. For each number of milliseconds on its input,
// it makes checks for that long with batching on, and prints how many they were.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rolegate/rolegate/clients/go/rolegate"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	client := must(rolegate.New(os.Args[1], rolegate.Options{Token: os.Args[2], Batching: true}))
	callers, words := must(strconv.Atoi(os.Args[3])), strings.Fields(string(must(os.ReadFile(os.Args[4]))))
	var made atomic.Int64
	for {
		var milliseconds time.Duration
		if _, err := fmt.Scan(&milliseconds); err != nil {
			return
		}
		before, end := made.Load(), time.Now().Add(milliseconds*time.Millisecond)
		var group sync.WaitGroup
		for range callers {
			group.Go(func() {
				for time.Now().Before(end) {
					query := words[int(made.Add(1))*3%len(words):]
					if strconv.FormatBool(must(client.Check(context.Background(), query[0], "view", query[1]))) != query[2] {
						log.Fatal("a wrong answer to ", query[:3])
					}
				}
			})
		}
		group.Wait()
		fmt.Println(made.Load() - before)
	}
}
