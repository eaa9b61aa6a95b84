package rolegate

import (
	"cmp"
	"context"
	"net"
	"net/url"
	"time"

	"google.golang.org/grpc/resolver"
)

const (
	// lookupPause is the least time between two lookups of a name.
	lookupPause = 100 * time.Millisecond
	// failurePause is the time after a lookup that failed, until the next.
	failurePause  = time.Second
	lookupTimeout = 10 * time.Second
)

// promptDNS stands in for gRPC's own resolver, on this client's channel only. That one looks a name up at most every
// 30 seconds, so it can be left with the addresses of servers that have all been replaced.
type promptDNS struct{}

func (promptDNS) Scheme() string {
	return "dns"
}

func (promptDNS) Build(target resolver.Target, channel resolver.ClientConn, _ resolver.BuildOptions) (resolver.Resolver, error) {
	ctx, cancel := context.WithCancel(context.Background())
	place := url.URL{Host: target.Endpoint()}
	watcher := &nameWatcher{
		host:    place.Hostname(),
		port:    cmp.Or(place.Port(), "443"),
		channel: channel,
		wanted:  make(chan struct{}, 1),
		cancel:  cancel,
	}
	go watcher.run(ctx)
	return watcher, nil
}

// nameWatcher looks its host up at the start, and again whenever gRPC has lost a connection.
type nameWatcher struct {
	host    string
	port    string
	channel resolver.ClientConn
	wanted  chan struct{}
	cancel  context.CancelFunc
}

func (w *nameWatcher) ResolveNow(resolver.ResolveNowOptions) {
	select {
	case w.wanted <- struct{}{}:
	default:
	}
}

func (w *nameWatcher) Close() {
	w.cancel()
}

func (w *nameWatcher) run(ctx context.Context) {
	for {
		rest := lookupPause
		if err := w.lookUp(ctx); err != nil {
			w.channel.ReportError(err)
			w.ResolveNow(resolver.ResolveNowOptions{})
			rest = failurePause
		}
		time.Sleep(rest)
		select {
		case <-w.wanted:
		case <-ctx.Done():
		}
		if ctx.Err() != nil {
			return
		}
	}
}

func (w *nameWatcher) lookUp(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
	defer cancel()
	hosts, err := net.DefaultResolver.LookupHost(ctx, w.host)
	if err != nil {
		return err
	}
	var state resolver.State
	for _, host := range hosts {
		state.Addresses = append(state.Addresses, resolver.Address{Addr: net.JoinHostPort(host, w.port)})
	}
	return w.channel.UpdateState(state)
}
