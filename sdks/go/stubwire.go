// Package stubwire gives each test a workspace of its own on a Stubwire gRPC mock server.
//
// It uses the server that STUBWIRE_HTTP_URL names. Without one, it starts STUBWIRE_BIN, or else the stubwire on the
// PATH, once for the test binary.
package stubwire

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Workspace has one test's mocks and log. Its methods fail the test, so call them from the test's goroutine.
type Workspace struct {
	t       testing.TB
	control control
	view    struct {
		ID            string `json:"workspace_id"`
		Endpoint      string `json:"grpc_endpoint"`
		TLS           string `json:"grpc_tls"`
		DedicatedPort bool   `json:"dedicated_port"`
	}
	allowsMisses atomic.Bool
	declaring    sync.Mutex
	services     map[protoreflect.FullName]bool
}

// New makes a workspace with what the server's files gave, and deletes it when the test ends. The test then fails if a
// call has matched no mock. The settings are the control API's, such as "dedicated_port".
func New(t testing.TB, settings ...JSON) *Workspace {
	t.Helper()
	w := &Workspace{t: t, services: map[protoreflect.FullName]bool{}}
	server, err := sharedServer()
	w.must(err)
	w.control = server.control
	given := w.joined(JSON{}, settings)
	if _, isGiven := given["from"]; !isGiven && server.source != "" {
		given["from"] = server.source
	}
	body, err := marshal(given, inValue)
	w.must(err)
	view, err := w.control.send("POST", "", body)
	w.must(err)
	w.must(json.Unmarshal(view, &w.view))
	t.Cleanup(func() {
		t.Helper()
		defer w.send("DELETE", "", nil)
		w.checkMisses()
	})
	return w
}

// ID is the workspace's id.
func (w *Workspace) ID() string { return w.view.ID }

// Conn gives a new connection for generated clients, which is closed when the test ends.
func (w *Workspace) Conn(options ...grpc.DialOption) *grpc.ClientConn {
	w.t.Helper()
	transport := insecure.NewCredentials()
	if w.view.TLS == "required" {
		transport = credentials.NewTLS(nil)
	}
	own := []grpc.DialOption{grpc.WithTransportCredentials(transport), grpc.WithPerRPCCredentials(workspaceID(w.ID()))}
	conn, err := grpc.NewClient(w.view.Endpoint, slices.Concat(own, w.declaringOnUse(), options)...)
	w.must(err)
	w.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// Endpoint is a host:port for code that dials by itself.
func (w *Workspace) Endpoint() string {
	w.t.Helper()
	if !w.view.DedicatedPort {
		w.t.Fatalf(`stubwire: for an address of its own, give New stubwire.JSON{"dedicated_port": true}`)
	}
	return w.view.Endpoint
}

// Mock answers the calls whose request equals a generated message, or meets the conditions of a [JSON]. Either of
// request and response may be nil. The keys are a mock's others, such as "error".
func (w *Workspace) Mock(method string, request, response any, keys ...JSON) {
	w.t.Helper()
	mock := w.pattern(method, request)
	if !isNil(response) {
		w.checkType(method, response, protoreflect.MethodDescriptor.Output)
		mock["response"] = response
	}
	w.API("POST", "/mocks", w.joined(mock, keys), nil)
}

// Verify fails the test unless there was such a call. The keys are verify's others, such as [Times] or "timeout_ms".
func (w *Workspace) Verify(method string, request any, keys ...JSON) {
	w.t.Helper()
	w.API("POST", "/verify", w.joined(w.pattern(method, request), keys), nil)
}

// Times is the key that asks [Workspace.Verify] for exactly this many calls.
func Times(count int) JSON { return JSON{"count": JSON{"exactly": count}} }

// AllowMisses lets the test pass although a call matches no mock.
func (w *Workspace) AllowMisses() { w.allowsMisses.Store(true) }

// Reset clears the log, counts and data, after checking for misses. With the key "mocks", it brings back the first
// mocks and data.
func (w *Workspace) Reset(keys ...JSON) {
	w.t.Helper()
	w.checkMisses()
	w.API("POST", "/reset", w.joined(JSON{}, keys), nil)
}

// API uses any route of the workspace, as in API("PUT", "/data/users/1", user, nil). It decodes the JSON that comes
// back into reply, unless that is nil.
func (w *Workspace) API(verb, path string, body, reply any) {
	w.t.Helper()
	var text []byte
	if body != nil {
		at := inKeys
		if isRecord(path) {
			at = inValue
		}
		var err error
		text, err = marshal(body, at)
		w.must(err)
	}
	if answer := w.send(verb, path, text); reply != nil {
		w.must(json.Unmarshal(answer, reply))
	}
}

func (w *Workspace) send(verb, path string, body []byte) []byte {
	w.t.Helper()
	text, err := w.control.send(verb, "/"+w.ID()+path, body)
	w.must(err)
	if verb == "GET" || len(text) == 0 || isRecord(path) {
		return text
	}
	var notes struct {
		Report   string
		Warnings []struct{ Message string }
	}
	w.must(json.Unmarshal(text, &notes))
	for _, warning := range notes.Warnings {
		w.t.Logf("stubwire: warning: %s", warning.Message)
	}
	if notes.Report != "" {
		w.t.Errorf("stubwire: %s", notes.Report)
	}
	return text
}

// isRecord tells the routes whose bodies may have any key.
func isRecord(path string) bool { return strings.HasPrefix(path, "/data") }

func (w *Workspace) checkMisses() {
	w.t.Helper()
	if !w.allowsMisses.Load() {
		w.API("POST", "/verify", JSON{"no_misses": true}, nil)
	}
}

func (w *Workspace) pattern(method string, request any) JSON {
	w.t.Helper()
	w.mustDeclare(method)
	if isNil(request) {
		return JSON{"method": method}
	}
	w.checkType(method, request, protoreflect.MethodDescriptor.Input)
	return JSON{"method": method, "match_conditions": request}
}

func (w *Workspace) must(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatalf("stubwire: %v", err)
	}
}

func (w *Workspace) joined(object JSON, others []JSON) JSON {
	w.t.Helper()
	for _, other := range others {
		for key, value := range other {
			if _, isTaken := object[key]; isTaken {
				w.t.Fatalf("stubwire: %s is given twice", key)
			}
			object[key] = value
		}
	}
	return object
}

type workspaceID string

func (id workspaceID) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"workspace-id": string(id)}, nil
}

func (workspaceID) RequireTransportSecurity() bool { return false }
