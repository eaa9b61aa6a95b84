// A row reaches the server, and a filter is asked for as any decision is. The server is a stand-in.

package filter

import (
	"context"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/rolegate/rolegate/clients/go/rolegate"
	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

type standIn struct {
	pb.UnimplementedDecisionServiceServer
	pb.UnimplementedAccessServiceServer
	batches atomic.Int32
	plans   atomic.Int32
}

func isPublic(row *structpb.Struct) bool {
	return row.GetFields()["public"].GetBoolValue()
}

func (s *standIn) Check(_ context.Context, request *pb.CheckRequest) (*pb.CheckResponse, error) {
	// Other checks gather meanwhile.
	time.Sleep(5 * time.Millisecond)
	return &pb.CheckResponse{Allowed: new(isPublic(request.GetRow()))}, nil
}

func (s *standIn) BatchCheck(_ context.Context, request *pb.BatchCheckRequest) (*pb.BatchCheckResponse, error) {
	s.batches.Add(1)
	reply := &pb.BatchCheckResponse{}
	for _, check := range request.GetChecks() {
		result := &pb.BatchCheckResult_Allowed{Allowed: isPublic(check.GetRow())}
		reply.Results = append(reply.Results, &pb.BatchCheckResult{Result: result})
	}
	return reply, nil
}

func (s *standIn) AssignRole(context.Context, *pb.AssignRoleRequest) (*pb.AssignRoleResponse, error) {
	return &pb.AssignRoleResponse{Revision: "5.1"}, nil
}

func (s *standIn) PlanFilter(_ context.Context, request *pb.PlanFilterRequest) (*pb.PlanFilterResponse, error) {
	if s.plans.Add(1) == 1 {
		return nil, status.Error(codes.Unavailable, "try again")
	}
	if request.GetConsistency().GetAtLeast() != "5.1" {
		return nil, status.Errorf(codes.InvalidArgument, "asked for %v", request.GetConsistency())
	}
	return &pb.PlanFilterResponse{Filter: parse(`{"constant": false}`), Revision: "9.1"}, nil
}

func serve(t *testing.T) (*standIn, *rolegate.Client) {
	service := &standIn{}
	server := grpc.NewServer()
	pb.RegisterDecisionServiceServer(server, service)
	pb.RegisterAccessServiceServer(server, service)
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	go server.Serve(listener)
	t.Cleanup(server.Stop)
	return service, must(rolegate.New(listener.Addr().String(), rolegate.Options{Batching: true}))
}

func TestEachCheckOfABatchKeepsItsRow(t *testing.T) {
	service, client := serve(t)
	ask := func(row map[string]any) (bool, error) {
		need := rolegate.PermissionOnRow("user:ann", "doc.read", "document:7", must(structpb.NewStruct(row)))
		return client.CheckWith(t.Context(), need.Check)
	}
	if !must(ask(map[string]any{"public": true})) {
		t.Error("a lone check lost its row")
	}
	var checks sync.WaitGroup
	for place := range 64 {
		checks.Go(func() {
			if public := place%2 == 0; must(ask(map[string]any{"public": public})) != public {
				t.Errorf("check %d lost its row", place)
			}
		})
	}
	checks.Wait()
	if service.batches.Load() == 0 {
		t.Error("nothing was batched")
	}
	if _, err := ask(map[string]any{"size": int64(1<<53 + 1)}); err == nil || !strings.Contains(err.Error(), "as text") {
		t.Errorf("a rounded number gives %v", err)
	}
}

func TestAFilterIsAskedForAgainAndReadsTheLastWrite(t *testing.T) {
	_, client := serve(t)
	must(client.AssignRole(t.Context(), &pb.AssignRoleRequest{}))
	for range 2 {
		if _, err := fields.Allowed(t.Context(), client, &pb.PlanFilterRequest{}, 1); err != nil {
			t.Error(err)
		}
	}
}
