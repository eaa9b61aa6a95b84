package rolegate

import (
	"context"
	"fmt"
	"slices"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const outcomeUnknown = "OUTCOME_UNKNOWN"

// Error is a refusal, or a failure to get an answer.
//
// It is not a gRPC status. A handler that returns it will not tell its own caller, say, that their token is wrong.
type Error struct {
	// Code is the gRPC status code.
	Code codes.Code
	// Reason is a name such as LAST_HOLDER. It is empty if no Rolegate gave one, except that a write which may have
	// been committed always has OUTCOME_UNKNOWN.
	Reason string
	// Field is the field of the request that is at fault, if one is.
	Field string
	// Message says what went wrong, for a person to read.
	Message string
	// Metadata has the values that came with the reason, such as step or resources.
	Metadata map[string]string

	neverArrived bool
}

func (e *Error) Error() string {
	if e.Reason == "" {
		return fmt.Sprintf("rolegate: %s: %s", e.Code, e.Message)
	}
	return fmt.Sprintf("rolegate: %s (%s): %s", e.Code, e.Reason, e.Message)
}

// Is lets [errors.Is] find [context.Canceled] and [context.DeadlineExceeded].
func (e *Error) Is(target error) bool {
	return (target == context.Canceled && e.Code == codes.Canceled) ||
		(target == context.DeadlineExceeded && e.Code == codes.DeadlineExceeded)
}

// IsOutage says whether Rolegate could not answer, as opposed to refusing the request.
func (e *Error) IsOutage() bool {
	return e.Code == codes.Unavailable || e.Code == codes.DeadlineExceeded || e.Code == codes.ResourceExhausted
}

// isPassing says whether the same request may well succeed in a moment.
func (e *Error) isPassing() bool {
	return e.Code == codes.Unavailable || e.Reason == "OVERLOADED"
}

// leavesDoubt says whether a write that failed so may have been committed all the same.
func (e *Error) leavesDoubt() bool {
	cutShort := []codes.Code{
		codes.Unavailable, codes.DeadlineExceeded, codes.Canceled, codes.Unknown, codes.Internal, codes.ResourceExhausted,
	}
	return e.Reason == outcomeUnknown || (e.Reason == "" && slices.Contains(cutShort, e.Code) && !e.neverArrived)
}

func (e *Error) inDoubt() *Error {
	e.Reason = outcomeUnknown
	if e.Code != codes.DeadlineExceeded && e.Code != codes.Canceled {
		e.Code = codes.Unavailable
	}
	return e
}

func errorFrom(err error) *Error {
	sent := status.Convert(err)
	failure := &Error{Code: sent.Code(), Message: sent.Message()}
	for _, detail := range sent.Details() {
		if info, ok := detail.(*errdetails.ErrorInfo); ok {
			failure.Reason, failure.Field, failure.Metadata = info.GetReason(), info.GetMetadata()["field"], info.GetMetadata()
		}
	}
	return failure
}
