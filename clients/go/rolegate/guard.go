package rolegate

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"unicode/utf8"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/structpb"

	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

// Need is what a request needs in order to be served. With no subject, as in the zero value, it is refused with 401.
type Need struct {
	// Check is the check that must be allowed.
	Check *pb.CheckRequest

	isPublic    bool
	isMalformed bool
}

// Permission is the need that the subject has the permission on the resource.
func Permission(subject, permission, resource string) Need {
	return Need{Check: &pb.CheckRequest{Subject: subject, Permission: permission, Resource: resource}}
}

// PermissionOnRow is [Permission], for a resource whose fields have these values.
func PermissionOnRow(subject, permission, resource string, row *structpb.Struct) Need {
	return Need{Check: &pb.CheckRequest{Subject: subject, Permission: permission, Resource: resource, Row: row}}
}

// Public is the need of a request that anyone may make.
func Public() Need {
	return Need{isPublic: true}
}

// Malformed is the need of a request whose id does not parse as the handler parses it. It is refused with 400.
func Malformed() Need {
	return Need{isMalformed: true}
}

// isNil says whether fmt made this name of no value, as "user:<nil>" or "user:%!s(<nil>)".
func isNil(name string) bool {
	return strings.Contains(name, "<nil>")
}

// refusal says nothing of the cause, which may name what the caller must not see.
type refusal struct {
	status  int
	code    codes.Code
	message string
}

func (c *Client) admit(ctx context.Context, need Need) *refusal {
	malformed := &refusal{http.StatusBadRequest, codes.InvalidArgument, "malformed id"}
	switch {
	case need.isPublic && need.Check == nil:
		return nil
	case need.isMalformed:
		return malformed
	case need.Check.GetSubject() == "" || isNil(need.Check.GetSubject()):
		return &refusal{http.StatusUnauthorized, codes.Unauthenticated, "not signed in"}
	case !utf8.ValidString(need.Check.GetSubject()) || !utf8.ValidString(need.Check.GetResource()):
		return malformed
	// With "#", the subject would be a set, which no suspension or requirement applies to.
	case strings.Contains(need.Check.GetSubject(), "#") || isNil(need.Check.GetResource()):
		return malformed
	}
	// The deadline that ctx may have is the caller's, and can be hours away.
	ctx, cancel := context.WithTimeout(ctx, c.connection.timeout)
	defer cancel()
	allowed, err := c.CheckWith(ctx, need.Check)
	if err == nil && allowed {
		return nil
	} else if err == nil {
		return &refusal{http.StatusForbidden, codes.PermissionDenied, "permission denied"}
	}
	failure := &Error{}
	errors.As(err, &failure)
	if (failure.Field == "subject" || failure.Field == "resource") && failure.Reason != "UNKNOWN_NAME" {
		return malformed
	}
	// A caller who has gone is no fault of anyone's.
	hasGone := errors.Is(ctx.Err(), context.Canceled)
	if !hasGone {
		slog.ErrorContext(ctx, "a request was refused, since its check failed", "error", err)
	}
	if failure.IsOutage() || hasGone {
		return &refusal{http.StatusServiceUnavailable, codes.Unavailable, "authorization is unavailable"}
	}
	return &refusal{http.StatusInternalServerError, codes.Internal, "authorization failed"}
}

// Guard is middleware for net/http. A denial is 403, an outage 503, a malformed id 400, and any other error 500.
// The handler's own calls pass on the request's trace context and tenant hint too.
func (c *Client) Guard(need func(*http.Request) Need) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(writer http.ResponseWriter, request *http.Request) {
			request = request.WithContext(WithHeaders(request.Context(), request.Header))
			if refused := c.admit(request.Context(), need(request)); refused != nil {
				http.Error(writer, refused.message, refused.status)
				return
			}
			next.ServeHTTP(writer, request)
		})
	}
}

// GuardGRPC gives the server options that guard every call, unary or streaming. The function need gets the call's
// full method name and its request, which is nil for a stream. A denial is PermissionDenied, and an outage Unavailable.
func (c *Client) GuardGRPC(need func(ctx context.Context, method string, request any) Need) []grpc.ServerOption {
	admit := func(ctx context.Context, method string, request any) error {
		if refused := c.admit(ctx, need(ctx, method, request)); refused != nil {
			return status.Error(refused.code, refused.message)
		}
		return nil
	}
	unary := func(ctx context.Context, request any, info *grpc.UnaryServerInfo, next grpc.UnaryHandler) (any, error) {
		if err := admit(ctx, info.FullMethod, request); err != nil {
			return nil, err
		}
		return next(ctx, request)
	}
	streaming := func(server any, stream grpc.ServerStream, info *grpc.StreamServerInfo, next grpc.StreamHandler) error {
		if err := admit(stream.Context(), info.FullMethod, nil); err != nil {
			return err
		}
		return next(server, stream)
	}
	return []grpc.ServerOption{grpc.ChainUnaryInterceptor(unary), grpc.ChainStreamInterceptor(streaming)}
}
