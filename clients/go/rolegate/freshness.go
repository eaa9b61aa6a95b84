package rolegate

import (
	"strconv"
	"strings"
	"sync"

	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

// freshness is what a client must ask for, to read its own writes. A nil one asks for nothing.
type freshness struct {
	mutex sync.Mutex
	// revision is the newest that a write returned.
	revision string
	// isLost is set once a failover took that revision. Writes since may have lower numbers, so only latest is sure
	// to cover them.
	isLost bool
}

// number says which of two writes was last, since their replies come in any order.
func number(revision string) uint64 {
	digits, _, _ := strings.Cut(revision, ".")
	value, _ := strconv.ParseUint(digits, 10, 64)
	return value
}

func (f *freshness) advance(revision string) {
	if number(revision) >= number(f.revision) {
		f.revision = revision
	}
}

// newest is to be taken before a write is sent.
func (f *freshness) newest() string {
	if f == nil {
		return ""
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.revision
}

// wrote takes a write that comes out behind what was known before it for a failover. A replica that has not noticed
// would still answer at the old revision, without this write.
func (f *freshness) wrote(before, revision string) {
	if f == nil {
		return
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if revision != before && number(revision) <= number(before) {
		f.revision, f.isLost = "", true
	}
	f.advance(revision)
}

func (f *freshness) needed() *pb.Consistency {
	if f == nil {
		return nil
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	switch {
	case f.isLost:
		return &pb.Consistency{Requirement: &pb.Consistency_Latest{Latest: true}}
	case f.revision != "":
		return &pb.Consistency{Requirement: &pb.Consistency_AtLeast{AtLeast: f.revision}}
	default:
		return nil
	}
}

// learn takes in how a read ended that asked for what was needed.
func (f *freshness) learn(asked *pb.Consistency, revision string, failure *Error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	switch {
	case failure == nil && asked.GetLatest():
		f.isLost = false
		f.advance(revision)
	case failure != nil && (failure.Reason == "REVISION_LOST" || failure.Reason == "REVISION_PRUNED") && asked.GetAtLeast() == f.revision:
		f.revision, f.isLost = "", true
	}
}
