// Command driver does with the Go client what each line of its input says. tests/it/clients/driver.rs has the orders.
package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/propagation"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/rolegate/rolegate/clients/go/rolegate"
	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

type order struct {
	Do, List, Endpoint, Token, CA, Cert, Key, Tenant, Span, HTTP, GRPC                  string
	Actor, Subject, Permission, Role, Relation, Resource, Parent, Scope, Email, Outcome string
	After                                                                               string
	RequestID                                                                           string `json:"request_id"`
	TimeoutMs                                                                           int64  `json:"timeout_ms"`
	ReadYourWrites                                                                      *bool  `json:"read_your_writes"`
	DryRun                                                                              bool   `json:"dry_run"`
	Batching, Latest                                                                    bool
	MFA                                                                                 *bool
	Headers                                                                             map[string]string
	Each                                                                                []order
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func connect(o order) (*rolegate.Client, error) {
	options := rolegate.Options{
		Token:           o.Token,
		Timeout:         time.Duration(o.TimeoutMs) * time.Millisecond,
		AllowStaleReads: o.ReadYourWrites != nil && !*o.ReadYourWrites,
		Batching:        o.Batching,
	}
	if o.CA != "" {
		own := must(tls.X509KeyPair([]byte(o.Cert), []byte(o.Key)))
		options.TLS = &tls.Config{RootCAs: x509.NewCertPool(), Certificates: []tls.Certificate{own}}
		options.TLS.RootCAs.AppendCertsFromPEM([]byte(o.CA))
	}
	return rolegate.New(o.Endpoint, options)
}

func scoped(o order) (context.Context, context.CancelFunc) {
	headers := http.Header{}
	for name, value := range o.Headers {
		headers.Set(name, value)
	}
	ctx := metadata.AppendToOutgoingContext(context.Background(), "cookie", "for another service")
	ctx = otel.GetTextMapPropagator().Extract(ctx, propagation.MapCarrier{"traceparent": o.Span})
	ctx = rolegate.WithTenant(rolegate.WithHeaders(ctx, headers), o.Tenant)
	if o.TimeoutMs == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(o.TimeoutMs)*time.Millisecond)
}

func check(ctx context.Context, client *rolegate.Client, o order) (bool, error) {
	request := &pb.CheckRequest{Subject: o.Subject, Permission: o.Permission, Resource: o.Resource}
	switch {
	case o.MFA != nil:
		request.Context = must(structpb.NewStruct(map[string]any{"mfa": *o.MFA}))
	case o.Latest:
		request.Consistency = &pb.Consistency{Requirement: &pb.Consistency_Latest{Latest: true}}
	default:
		return client.Check(ctx, o.Subject, o.Permission, o.Resource)
	}
	return client.CheckWith(ctx, request)
}

func show[T any](entries iter.Seq2[T, error], text func(T) string) (any, error) {
	shown := []string{}
	for entry, err := range entries {
		if err != nil {
			return nil, err
		}
		shown = append(shown, text(entry))
	}
	return shown, nil
}

func list(ctx context.Context, c *rolegate.Client, o order) (any, error) {
	switch o.List {
	case "resources":
		request := &pb.ListResourcesRequest{Subject: o.Subject, Permission: o.Permission, ResourceType: "doc", PageSize: 2}
		return show(c.Resources(ctx, request), strings.Clone)
	case "subjects":
		request := &pb.ListSubjectsRequest{Resource: o.Resource, Permission: o.Permission, SubjectType: "user", PageSize: 2}
		return show(c.Subjects(ctx, request), func(it rolegate.Subject) string {
			return strings.Join(append([]string{it.Subject}, it.Excluded...), " ")
		})
	case "members":
		return show(c.Members(ctx, &pb.ListMembersRequest{Actor: o.Actor, Resource: o.Resource, PageSize: 2}), (*pb.Member).GetSubject)
	case "memberships":
		request := &pb.ListMembershipsRequest{Actor: o.Actor, Subject: o.Subject, PageSize: 2}
		return show(c.Memberships(ctx, request), (*pb.Membership).GetResource)
	case "children":
		request := &pb.ListChildrenRequest{Actor: o.Actor, Resource: o.Resource, ResourceType: "doc", PageSize: 2}
		return show(c.Children(ctx, request), func(it rolegate.Child) string { return it.Resource + "=" + it.Name })
	case "invites":
		return show(c.Invites(ctx, &pb.ListInvitesRequest{Actor: o.Actor, Resource: o.Resource, PageSize: 2}), (*pb.Invitation).GetEmail)
	case "roles":
		return show(c.Roles(ctx, &pb.ListRolesRequest{Actor: o.Actor, Scope: o.Scope, PageSize: 2}), (*pb.Role).GetName)
	case "audit_events":
		request := &pb.ListAuditEventsRequest{Actor: o.Actor, Resource: o.Resource, Outcome: o.Outcome, PageSize: 2}
		return show(c.AuditEvents(ctx, request), (*pb.AuditEvent).GetId)
	default:
		return show(c.Relationships(ctx, &pb.ReadRelationshipsRequest{Resource: o.Resource, PageSize: 2}), (*pb.Relationship).GetSubject)
	}
}

func serve(client *rolegate.Client, o order) {
	guard := client.Guard(func(r *http.Request) rolegate.Need {
		return rolegate.Permission(r.Header.Get("x-user"), r.PathValue("permission"), "doc:"+r.PathValue("id"))
	})
	routes := http.NewServeMux()
	routes.Handle("GET /{permission}/{id}", guard(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		must(io.WriteString(w, "served"))
	})))
	go http.Serve(must(net.Listen("tcp", o.HTTP)), routes)

	server := grpc.NewServer(client.GuardGRPC(func(ctx context.Context, _ string, _ any) rolegate.Need {
		header := func(name string) string { return strings.Join(metadata.ValueFromIncomingContext(ctx, name), "") }
		if header("x-permission") == "none" {
			return rolegate.Public()
		}
		return rolegate.Permission(header("x-user"), header("x-permission"), header("x-resource"))
	})...)
	healthpb.RegisterHealthServer(server, health.NewServer())
	go server.Serve(must(net.Listen("tcp", o.GRPC)))
}

func revision[Reply interface{ GetRevision() string }](reply Reply, err error) (any, error) {
	return reply.GetRevision(), err
}

func (o order) assign() *pb.AssignRoleRequest {
	return &pb.AssignRoleRequest{Actor: o.Actor, Subject: o.Subject, Role: o.Role, Resource: o.Resource, DryRun: o.DryRun}
}

func run(client *rolegate.Client, o order) (any, error) {
	ctx, cancel := scoped(o)
	defer cancel()
	switch o.Do {
	case "together":
		outcomes := make([]any, len(o.Each))
		var group sync.WaitGroup
		for place, each := range o.Each {
			group.Go(func() { outcomes[place] = outcome(run(client, each)) })
		}
		group.Wait()
		return outcomes, nil
	case "create":
		return revision(client.CreateResource(ctx, &pb.CreateResourceRequest{Actor: o.Actor, Resource: o.Resource, Parent: o.Parent}))
	case "assign":
		return revision(client.AssignRole(ctx, o.assign()))
	case "revoke":
		return revision(client.RevokeRole(ctx, &pb.RevokeRoleRequest{Actor: o.Actor, Subject: o.Subject, Role: o.Role, Resource: o.Resource}))
	case "invite":
		request := &pb.InviteRequest{Actor: o.Actor, Resource: o.Resource, Email: o.Email, RequestId: o.RequestID}
		reply, err := client.Invite(ctx, request)
		if request.RequestId != o.RequestID {
			panic("the caller's request was changed")
		}
		return reply.GetInviteId(), err
	case "batch":
		request := &pb.BatchWriteRequest{Actor: o.Actor}
		for _, each := range o.Each {
			request.Steps = append(request.Steps, &pb.BatchWriteStep{Write: &pb.BatchWriteStep_AssignRole{AssignRole: each.assign()}})
		}
		return revision(client.BatchWrite(ctx, request))
	case "import":
		stream := must(client.Import(ctx))
		for place, row := range o.Each {
			write := &pb.Change_Write{Write: &pb.Relationship{Subject: row.Subject, Relation: row.Relation, Resource: row.Resource}}
			if stream.Send(&pb.ImportRequest{Rows: []*pb.ImportRow{{Change: &pb.Change{Kind: write}}}, Last: place == len(o.Each)-1}) != nil {
				break
			}
		}
		return revision(stream.CloseAndRecv())
	case "watch":
		return revision(must(client.Watch(ctx, &pb.WatchRequest{After: o.After})).Recv())
	case "list":
		return list(ctx, client, o)
	case "serve":
		serve(client, o)
		return nil, nil
	default:
		return check(ctx, client, o)
	}
}

func outcome(value any, err error) any {
	var failure *rolegate.Error
	switch {
	case err == nil:
		return map[string]any{"ok": value}
	case value == true:
		panic("an error came with an allow")
	case !errors.As(err, &failure):
		return map[string]any{"message": err.Error()}
	}
	return map[string]any{
		"code": failure.Code.String(), "reason": failure.Reason, "field": failure.Field,
		"step": failure.Metadata["step"], "message": failure.Message, "outage": failure.IsOutage(),
	}
}

func main() {
	otel.SetTextMapPropagator(propagation.TraceContext{})
	var client *rolegate.Client
	for orders := json.NewDecoder(os.Stdin); orders.More(); {
		var o order
		var value any
		err := orders.Decode(&o)
		if err == nil && o.Do == "connect" {
			client, err = connect(o)
		} else if err == nil {
			value, err = run(client, o)
		}
		must(os.Stdout.Write(append(must(json.Marshal(outcome(value, err))), '\n')))
	}
}
