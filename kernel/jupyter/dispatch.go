package jupyter

import (
	"context"
	"encoding/json"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	"piclab/internal/version"
	"piclab/kernel/cell"
	"piclab/kernel/internal/about"
)

// serveRequests takes the shell's requests in turn. It alone uses the session.
func (k *kernel) serveRequests() {
	for k.life.Err() == nil {
		if len(k.ahead) == 0 {
			select {
			case r := <-k.waiting:
				k.ahead = append(k.ahead, r)
			case <-k.life.Done():
				return
			}
		}
		r := k.ahead[0]
		k.ahead = slices.Delete(k.ahead, 0, 1)
		k.serving.Store(&r.header)
		k.handle(r, k.serveShell)
	}
}

// nextKind returns the type of the shell's next request, or "" if none is waiting.
func (k *kernel) nextKind() string {
	if len(k.ahead) == 0 && len(k.waiting) > 0 {
		k.ahead = append(k.ahead, <-k.waiting)
	}
	if len(k.ahead) == 0 {
		return ""
	}
	return k.ahead[0].kind
}

// A server returns the content of the reply to a request, or nil if it takes none.
type server func(context.Context, request) (any, error)

// handle serves a request between the statuses busy and idle, which are sent whatever happens.
func (k *kernel) handle(r request, serve server) {
	ctx, cancel := context.WithCancel(k.life)
	defer cancel()
	executes := r.kind == "execute_request" && r.via == k.shell
	if executes || strings.HasPrefix(r.kind, "comm_") && r.via == k.shell {
		// An interrupt must work from the moment that a client can see the kernel is busy.
		k.mu.Lock()
		k.cancelCell = cancel
		k.mu.Unlock()
	}
	k.publish(r.header, "status", status{"busy"})
	content, err := k.safely(ctx, r, serve)
	if err != nil {
		k.log.Printf("%.40q: %v", r.kind, err)
		refusal := errorReply{reply: reply{"error"}, failure: newFailure(&cell.Error{Kind: cell.Failed, Message: err.Error()})}
		if executes {
			refusal.Count = new(k.session.Count())
		}
		content = refusal
	}
	if name, answered := strings.CutSuffix(r.kind, "_request"); answered {
		frames, _ := k.codec.encode(r.route, r.header, name+"_reply", content)
		r.via.Send(r.from, frames)
	}
	k.publish(r.header, "status", status{"idle"})
	if r.kind == "shutdown_request" && err == nil {
		k.shutDown()
	}
}

func (k *kernel) safely(ctx context.Context, r request, serve server) (content any, err error) {
	defer func() {
		if p := recover(); p != nil {
			k.log.Printf("panic: %v\n%s", p, debug.Stack())
			err = fmt.Errorf("a fault in piclab: %v", p)
		}
	}()
	return serve(ctx, r)
}

// with decodes the content of r over the defaults in content, and serves it.
func with[T any](r request, content T, serve func(T) (any, error)) (any, error) {
	if err := json.Unmarshal(r.content, &content); err != nil {
		return nil, fmt.Errorf("malformed content: %w", err)
	}
	return serve(content)
}

func (k *kernel) serveShell(ctx context.Context, r request) (any, error) {
	switch r.kind {
	case "execute_request":
		if r.aborted {
			return abortedReply{reply{"aborted"}, k.session.Count()}, nil
		}
		defaults := executeRequest{StoreHistory: true, StopOnError: true}
		return with(r, defaults, func(c executeRequest) (any, error) { return k.execute(ctx, r, c) })
	case "complete_request":
		return with(r, cursorRequest{}, k.complete)
	case "inspect_request":
		return with(r, cursorRequest{}, k.inspect)
	case "is_complete_request":
		return with(r, cursorRequest{}, isComplete)
	case "history_request":
		return with(r, historyRequest{}, k.history)
	case "comm_info_request":
		return with(r, commInfoRequest{}, k.commInfo)
	case "comm_open", "comm_msg", "comm_close":
		return nil, k.serveComm(ctx, r)
	}
	return k.serveControl(ctx, r)
}

// serveControl serves the requests that do not need the session, and so need not wait for a cell.
func (k *kernel) serveControl(_ context.Context, r request) (any, error) {
	switch r.kind {
	case "kernel_info_request":
		return kernelInfoReply{
			reply: ok, ProtocolVersion: protocolVersion, Implementation: about.Name, ImplementationVersion: version.String(),
			Language: about.Go(), Banner: about.Banner(), SupportedFeatures: []string{},
			HelpLinks: []helpLink{{"Go", "https://go.dev/doc/"}, {"Gonum", "https://pkg.go.dev/gonum.org/v1/gonum"}},
		}, nil
	case "interrupt_request":
		k.interrupt()
		return ok, nil
	case "shutdown_request":
		return with(r, shutdownRequest{}, func(c shutdownRequest) (any, error) {
			k.publish(r.header, "shutdown_reply", shutdownReply{ok, c})
			return shutdownReply{ok, c}, nil
		})
	}
	return nil, fmt.Errorf("this channel does not serve %.40q", r.kind)
}
