package rolegate

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"strings"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/propagation"
	"google.golang.org/grpc/metadata"
)

const tenantHeader = "x-rolegate-tenant"

// longestHeader keeps whoever sent a header from making a call fail with it.
const longestHeader = 1024

var passedOn = []string{"traceparent", "tracestate", tenantHeader}

type headersKey struct{}

func isPrintable(text string) bool {
	return !strings.ContainsFunc(text, func(letter rune) bool { return letter < ' ' || letter > '~' })
}

func set(headers metadata.MD, name, value string) {
	if value != "" && len(value) <= longestHeader && isPrintable(value) {
		headers.Set(name, value)
	}
}

func with(ctx context.Context, change func(metadata.MD)) context.Context {
	before, _ := ctx.Value(headersKey{}).(metadata.MD)
	headers := before.Copy()
	change(headers)
	return context.WithValue(ctx, headersKey{}, headers)
}

// WithTenant makes the calls under ctx name a tenant, such as tenant:acme, so that a mesh can pick the replica that
// holds it.
func WithTenant(ctx context.Context, tenant string) context.Context {
	// Every language's client spells a hint in the same way, so that all reach the same replica.
	var hint []byte
	for _, letter := range []byte(tenant) {
		if letter > ' ' && letter <= '~' {
			hint = append(hint, letter)
		} else {
			hint = fmt.Appendf(hint, "%%%02X", letter)
		}
	}
	return with(ctx, func(headers metadata.MD) { set(headers, tenantHeader, string(hint[:min(len(hint), longestHeader)])) })
}

// WithHeaders makes the calls under ctx pass on the trace context and the tenant hint of an HTTP request that you are
// serving, and no other header. Those of a gRPC call are passed on without it.
func WithHeaders(ctx context.Context, incoming http.Header) context.Context {
	return with(ctx, func(headers metadata.MD) {
		for _, name := range passedOn {
			set(headers, name, incoming.Get(name))
		}
	})
}

// headersOf leaves out the outgoing metadata of ctx, which is meant for other services.
func headersOf(ctx context.Context) metadata.MD {
	headers := metadata.MD{}
	for _, name := range passedOn {
		if values := metadata.ValueFromIncomingContext(ctx, name); len(values) > 0 {
			set(headers, name, values[0])
		}
	}
	given, _ := ctx.Value(headersKey{}).(metadata.MD)
	maps.Copy(headers, given)
	span := propagation.MapCarrier{}
	otel.GetTextMapPropagator().Inject(ctx, span)
	for name, value := range span {
		set(headers, name, value)
	}
	return headers
}
