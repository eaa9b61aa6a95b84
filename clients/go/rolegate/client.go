// Package rolegate calls Rolegate, an authorization service, and guards a server's requests with it.
//
// A check fails closed: with an error, its answer is neither yes nor no, and the caller must not act.
package rolegate

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"

	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

// Options are the settings of a [Client]. The zero value suits a local server with no credentials.
type Options struct {
	// Token is the caller's token.
	Token string
	// TLS has the authorities to trust, and a certificate to show. Without it, https:// trusts the system's authorities.
	TLS *tls.Config
	// Timeout is how long a call may take, with its retries, if its context has no deadline. The default is 5 seconds.
	Timeout time.Duration
	// AllowStaleReads lets a replica answer before it has heard of this client's own writes.
	AllowStaleReads bool
	// ReadYourWrites overrides AllowStaleReads. It is the default, so there is no need to set it.
	ReadYourWrites bool
	// Batching sends the checks that come while others are on their way together. A lone check never waits.
	Batching bool
}

// Client has every RPC as a method, and is safe for concurrent use. Each error from a call is an [*Error].
type Client struct {
	pb.DecisionServiceClient
	pb.AccessServiceClient
	pb.AdminServiceClient

	connection *connection
	batcher    *batcher
}

// New makes a client of HOST:PORT, http://HOST:PORT, https://HOST:PORT or unix:PATH. The first call connects, so
// Rolegate need not be up yet. Calls are spread over all the addresses that the host has.
func New(endpoint string, options Options) (*Client, error) {
	target, security, err := parseEndpoint(endpoint, options.TLS)
	if err != nil {
		return nil, err
	}
	token := strings.TrimSpace(options.Token)
	if !isPrintable(token) {
		return nil, errors.New("rolegate: the token must be one line of printable ASCII")
	}
	channel, err := grpc.NewClient(target,
		grpc.WithTransportCredentials(security),
		grpc.WithResolvers(promptDNS{}),
		// A configuration from DNS could repeat writes.
		grpc.WithDisableServiceConfig(),
		grpc.WithDefaultServiceConfig(`{"loadBalancingConfig": [{"round_robin": {}}]}`),
		// By default, an outage would last up to two minutes longer for this client.
		grpc.WithConnectParams(grpc.ConnectParams{
			Backoff:           backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second},
			MinConnectTimeout: 5 * time.Second,
		}),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 10 * time.Second, Timeout: 5 * time.Second}),
	)
	if err != nil {
		return nil, fmt.Errorf("rolegate: %w", err)
	}
	conn := &connection{channel: channel, token: token, timeout: cmp.Or(options.Timeout, 5*time.Second)}
	if options.ReadYourWrites || !options.AllowStaleReads {
		conn.freshness = &freshness{}
	}
	client := &Client{
		DecisionServiceClient: pb.NewDecisionServiceClient(conn),
		AccessServiceClient:   pb.NewAccessServiceClient(conn),
		AdminServiceClient:    pb.NewAdminServiceClient(conn),
		connection:            conn,
	}
	if options.Batching {
		client.batcher = &batcher{connection: conn, queues: map[string][]waiting{}}
	}
	return client, nil
}

func parseEndpoint(endpoint string, config *tls.Config) (string, credentials.TransportCredentials, error) {
	target, scheme := endpoint, "unix"
	if !strings.HasPrefix(endpoint, "unix:") {
		full := endpoint
		if !strings.Contains(endpoint, "://") && config == nil {
			full = "http://" + endpoint
		} else if !strings.Contains(endpoint, "://") {
			full = "https://" + endpoint
		}
		parsed, err := url.Parse(full)
		if err != nil || parsed.Hostname() == "" || (parsed.Scheme != "http" && parsed.Scheme != "https") {
			return "", nil, fmt.Errorf("rolegate: %q must be HOST:PORT, unix:PATH, or a URL with http or https", endpoint)
		}
		target, scheme = "dns:///"+parsed.Host, parsed.Scheme
		if parsed.Port() == "" && scheme == "http" {
			target += ":80"
		}
	}
	switch {
	case scheme == "https":
		return target, credentials.NewTLS(config), nil
	case config != nil:
		return "", nil, fmt.Errorf("rolegate: %q is not https://, so the certificates would go unused", endpoint)
	default:
		return target, insecure.NewCredentials(), nil
	}
}

// Close ends the connection, and the calls that are on their way.
func (c *Client) Close() error {
	return c.connection.channel.Close()
}

// Check asks whether the subject may do this to that resource. With an error, the answer is neither yes nor no.
func (c *Client) Check(ctx context.Context, subject, permission, resource string) (bool, error) {
	return c.CheckWith(ctx, &pb.CheckRequest{Subject: subject, Permission: permission, Resource: resource})
}

// CheckWith is Check, for a question with a row, a context, a consistency or contextual relationships.
func (c *Client) CheckWith(ctx context.Context, request *pb.CheckRequest) (bool, error) {
	ctx, cancel := c.connection.withDeadline(ctx)
	defer cancel()
	if c.batcher != nil {
		if allowed, isAnswered := c.batcher.ask(ctx, request); isAnswered {
			return allowed, nil
		}
	}
	reply, err := c.Decide(ctx, request)
	if err != nil {
		return false, err
	}
	if reply.Allowed == nil {
		return false, &Error{Code: codes.Internal, Message: "the reply has no answer"}
	}
	return *reply.Allowed, nil
}

// Decide calls Check, and returns its whole reply, which has the revision and any explanation.
func (c *Client) Decide(ctx context.Context, request *pb.CheckRequest) (*pb.CheckResponse, error) {
	return c.DecisionServiceClient.Check(ctx, request)
}
