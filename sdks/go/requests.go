package stubwire

import (
	"encoding/json"
	"net/url"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
)

type loggedCall struct {
	Request      *json.RawMessage
	Requests     []json.RawMessage
	RequestCount int `json:"request_count"`
}

// Requests gives the messages that a method has been sent, oldest first, as in Requests[*pb.GetUserRequest](w, method).
func Requests[M proto.Message](w *Workspace, method string) []M {
	w.t.Helper()
	var zero M
	requestType := zero.ProtoReflect().Type()
	found, _ := protoregistry.GlobalFiles.FindDescriptorByName(fullName(method))
	if declared, ok := found.(protoreflect.MethodDescriptor); !ok || declared.Input() != requestType.Descriptor() {
		w.t.Fatalf("stubwire: %s is no method that takes %s", method, requestType.Descriptor().FullName())
	}
	var messages []M
	for _, call := range w.calls(method) {
		if len(call.Requests) < call.RequestCount {
			w.t.Fatalf("stubwire: the log has only the first %d messages of a call", len(call.Requests))
		}
		if call.Request != nil {
			call.Requests = []json.RawMessage{*call.Request}
		}
		for _, text := range call.Requests {
			message := requestType.New().Interface().(M)
			if err := protojson.Unmarshal(text, message); err != nil {
				w.t.Fatalf("stubwire: the log lacks a whole request of %s: %v", method, err)
			}
			messages = append(messages, message)
		}
	}
	return messages
}

func (w *Workspace) calls(method string) []loggedCall {
	w.t.Helper()
	var calls []loggedCall
	for query := (url.Values{"method": {method}, "limit": {"1000"}}); ; {
		var page struct {
			Requests   []loggedCall
			NextCursor string `json:"next_cursor"`
			Dropped    int
			Gap        bool
		}
		w.API("GET", "/requests?"+query.Encode(), nil, &page)
		if page.Dropped > 0 || page.Gap {
			w.t.Fatalf("stubwire: the log has lost calls; reset it sooner, or raise --max-log-calls")
		}
		calls = append(calls, page.Requests...)
		if page.NextCursor == "" {
			slices.Reverse(calls)
			return calls
		}
		query.Set("cursor", page.NextCursor)
	}
}
