package rolegate

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

const (
	// mostChecks is as many as a server answers without handing them to another thread.
	mostChecks = 128
	// mostBytes is for one check, so that a full batch fits in a message.
	mostBytes = 8 << 10
	// patience is how long checks wait for the batch before theirs, which may be held up by a tenant that is loading.
	patience = 10 * time.Millisecond
)

// batcher sends the checks that come while others are on their way as one BatchCheck.
//
// A batch is only a first try. A check that it does not answer is asked again by itself, so errors and retries are the
// same as with no batching, and no check can spoil another's.
type batcher struct {
	connection *connection
	mutex      sync.Mutex
	// queues has a tenant hint for as long as a goroutine drains it. Different hints are meant for different replicas.
	queues map[string][]waiting
}

type waiting struct {
	ctx     context.Context
	check   *pb.BatchCheckItem
	headers metadata.MD
	// answer is closed with nothing in it if the check must be asked by itself.
	answer chan bool
}

func (b *batcher) ask(ctx context.Context, request *pb.CheckRequest) (allowed, isAnswered bool) {
	if request.GetConsistency() != nil || len(request.GetContextualRelationships()) > 0 || proto.Size(request) > mostBytes {
		return false, false
	}
	if (request.GetContext() != nil || request.GetRow() != nil) && refuseRounded(request) != nil {
		return false, false
	}
	// The batch may outlast this call, and so must share nothing with its caller.
	check := &pb.BatchCheckItem{
		Subject:    request.GetSubject(),
		Permission: request.GetPermission(),
		Resource:   request.GetResource(),
		Context:    proto.CloneOf(request.GetContext()),
		Row:        proto.CloneOf(request.GetRow()),
	}
	own := waiting{ctx: ctx, check: check, headers: headersOf(ctx), answer: make(chan bool, 1)}
	hint := strings.Join(own.headers[tenantHeader], "")
	b.mutex.Lock()
	queue, isDraining := b.queues[hint]
	b.queues[hint] = append(queue, own)
	b.mutex.Unlock()
	if !isDraining {
		go b.drain(hint)
	}
	select {
	case allowed, isAnswered = <-own.answer:
		return allowed, isAnswered
	case <-ctx.Done():
		return false, false
	}
}

func (b *batcher) drain(hint string) {
	for batch := b.next(hint); len(batch) > 0; batch = b.next(hint) {
		sent := make(chan struct{})
		go func() {
			b.send(batch)
			close(sent)
		}()
		if len(batch) < mostChecks {
			select {
			case <-sent:
			case <-time.After(patience):
			}
		}
	}
}

func (b *batcher) next(hint string) []waiting {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	queue := b.queues[hint]
	count := min(len(queue), mostChecks)
	if count == 0 {
		delete(b.queues, hint)
	} else {
		b.queues[hint] = queue[count:]
	}
	return queue[:count:count]
}

func (b *batcher) send(batch []waiting) {
	batch = slices.DeleteFunc(batch, func(each waiting) bool { return each.ctx.Err() != nil })
	defer func() {
		for _, each := range batch {
			close(each.answer)
		}
	}()
	request := &pb.BatchCheckRequest{Consistency: b.connection.freshness.needed()}
	// Only a check by itself ends the need for latest.
	if len(batch) == 0 || request.Consistency.GetLatest() {
		return
	}
	var last time.Time
	for _, each := range batch {
		request.Checks = append(request.Checks, each.check)
		if deadline, _ := each.ctx.Deadline(); deadline.After(last) {
			last = deadline
		}
	}
	ctx, cancel := context.WithDeadline(b.connection.outgoing(context.Background(), batch[0].headers), last)
	defer cancel()
	service := pb.NewDecisionServiceClient(b.connection.channel)
	// As a Check, it shows in the server's metrics and alerts as one.
	if only := batch[0].check; len(batch) == 1 {
		reply, err := service.Check(ctx, &pb.CheckRequest{
			Subject: only.Subject, Permission: only.Permission, Resource: only.Resource, Context: only.Context,
			Row: only.Row, Consistency: request.Consistency,
		})
		if err == nil && reply.Allowed != nil {
			batch[0].answer <- *reply.Allowed
		}
		return
	}
	reply, err := service.BatchCheck(ctx, request)
	if err != nil || len(reply.GetResults()) != len(batch) {
		return
	}
	for place, result := range reply.GetResults() {
		if answer, ok := result.GetResult().(*pb.BatchCheckResult_Allowed); ok {
			batch[place].answer <- answer.Allowed
		}
	}
}
