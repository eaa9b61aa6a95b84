package rolegate

import (
	"context"
	cryptorand "crypto/rand"
	"errors"
	"io"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

// pauses come before each attempt but the first. Each is shortened at random by up to half.
var pauses = []time.Duration{50 * time.Millisecond, 100 * time.Millisecond, 200 * time.Millisecond}

// connection lies under the generated clients. It gives each call its deadline, and the attempts that are safe.
type connection struct {
	channel   *grpc.ClientConn
	token     string
	timeout   time.Duration
	freshness *freshness
}

// mayWrite takes an RPC whose verb it does not know for a write.
func mayWrite(method string, request any) bool {
	if write, ok := request.(interface{ GetDryRun() bool }); ok && write.GetDryRun() {
		return false
	}
	name := path.Base(method)
	isVerb := func(verb string) bool { return strings.HasPrefix(name, verb) }
	return !slices.ContainsFunc([]string{"Check", "BatchCheck", "Plan", "Get", "List", "Read", "Watch", "Follow"}, isVerb)
}

func revisionOf(reply any) string {
	if reply, ok := reply.(interface{ GetRevision() string }); ok {
		return reply.GetRevision()
	}
	return ""
}

// withField returns a copy, so that the caller can use their request again.
func withField[M proto.Message](request M, name protoreflect.Name, value protoreflect.Value) M {
	own := request.ProtoReflect().New()
	proto.Merge(own.Interface(), request)
	own.Set(own.Descriptor().Fields().ByName(name), value)
	return own.Interface().(M)
}

func (c *connection) withDeadline(ctx context.Context) (context.Context, context.CancelFunc) {
	if _, ok := ctx.Deadline(); ok {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, c.timeout)
}

func (c *connection) outgoing(ctx context.Context, headers metadata.MD) context.Context {
	if c.token != "" {
		headers.Set("authorization", "Bearer "+c.token)
	}
	return metadata.NewOutgoingContext(ctx, headers)
}

func (c *connection) Invoke(ctx context.Context, method string, request, reply any, options ...grpc.CallOption) error {
	if failure := refuseRounded(request); failure != nil {
		return failure
	}
	ctx, cancel := c.withDeadline(c.outgoing(ctx, headersOf(ctx)))
	defer cancel()
	isWrite := mayWrite(method, request)
	isRepeatable := !isWrite
	var asked *pb.Consistency
	switch message := request.(type) {
	case interface{ GetConsistency() *pb.Consistency }:
		if message.GetConsistency() == nil {
			asked = c.freshness.needed()
		}
		if asked != nil {
			request = withField(request.(proto.Message), "consistency", protoreflect.ValueOfMessage(asked.ProtoReflect()))
		}
	case interface{ GetRequestId() string }:
		isRepeatable = true
		if isWrite && message.GetRequestId() == "" {
			request = withField(request.(proto.Message), "request_id", protoreflect.ValueOfString(cryptorand.Text()))
		}
	}

	var before string
	if isWrite {
		before = c.freshness.newest()
	}
	attempt := func() *Error {
		var server peer.Peer
		err := c.channel.Invoke(ctx, method, request, reply, append(slices.Clip(options), grpc.Peer(&server))...)
		if err == nil {
			return nil
		}
		failure := errorFrom(err)
		failure.neverArrived = server.Addr == nil
		return failure
	}
	failure := repeat(ctx, isWrite, isRepeatable, attempt)
	// The client's last write is so old that the log has forgotten it. Latest covers it too.
	if failure != nil && failure.Reason == "REVISION_PRUNED" && asked.GetAtLeast() != "" {
		c.freshness.learn(asked, "", failure)
		asked = &pb.Consistency{Requirement: &pb.Consistency_Latest{Latest: true}}
		request = withField(request.(proto.Message), "consistency", protoreflect.ValueOfMessage(asked.ProtoReflect()))
		failure = repeat(ctx, isWrite, isRepeatable, attempt)
	}
	if asked != nil {
		c.freshness.learn(asked, revisionOf(reply), failure)
	}
	if failure != nil {
		return failure
	}
	if isWrite {
		c.freshness.wrote(before, revisionOf(reply))
	}
	return nil
}

func repeat(ctx context.Context, isWrite, isRepeatable bool, attempt func() *Error) *Error {
	isInDoubt := false
	for count := 0; ; count++ {
		failure := attempt()
		if failure == nil {
			return nil
		}
		isInDoubt = isInDoubt || (isWrite && failure.leavesDoubt())
		if count < len(pauses) && failure.isPassing() && (isRepeatable || !isInDoubt) && pause(ctx, pauses[count]) {
			continue
		}
		// That the last attempt changed nothing says nothing of an earlier one.
		if isInDoubt {
			return failure.inDoubt()
		}
		return failure
	}
}

// pause says whether there is time for another attempt.
func pause(ctx context.Context, longest time.Duration) bool {
	length := longest - rand.N(longest/2)
	if deadline, _ := ctx.Deadline(); time.Until(deadline) <= length {
		return false
	}
	select {
	case <-time.After(length):
		return true
	case <-ctx.Done():
		return false
	}
}

// NewStream gives a stream no deadline, and does not send it again.
func (c *connection) NewStream(ctx context.Context, description *grpc.StreamDesc, method string, options ...grpc.CallOption) (grpc.ClientStream, error) {
	inner, err := c.channel.NewStream(c.outgoing(ctx, headersOf(ctx)), description, method, options...)
	if err != nil {
		return nil, errorFrom(err)
	}
	return &stream{ClientStream: inner, isWrite: mayWrite(method, nil), freshness: c.freshness, before: c.freshness.newest()}, nil
}

type stream struct {
	grpc.ClientStream
	isWrite   bool
	freshness *freshness
	before    string
	// refusal fails every later part too, so that an import is never finished with a part left out.
	refusal *Error
}

func (s *stream) SendMsg(message any) error {
	if s.refusal == nil {
		s.refusal = refuseRounded(message)
	}
	if s.refusal != nil {
		return s.refusal
	}
	return s.explain(s.ClientStream.SendMsg(message))
}

func (s *stream) RecvMsg(message any) error {
	err := s.ClientStream.RecvMsg(message)
	if err == nil && s.isWrite {
		s.freshness.wrote(s.before, revisionOf(message))
	}
	return s.explain(err)
}

func (s *stream) explain(err error) error {
	if err == nil || errors.Is(err, io.EOF) {
		return err
	}
	failure := errorFrom(err)
	if s.isWrite && failure.leavesDoubt() {
		return failure.inDoubt()
	}
	return failure
}
