package stubwire

import (
	"net/url"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Requests gives the messages that a method has been sent, oldest first, as in Requests[*pb.GetUserRequest](w, method).
func Requests[M proto.Message](w *Workspace, method string) []M {
	w.t.Helper()
	var zero M
	w.mustDeclare(method)
	w.checkType(method, zero, protoreflect.MethodDescriptor.Input)
	var found struct {
		Messages   [][]byte
		Incomplete string
	}
	w.API("GET", "/requests/messages?method="+url.QueryEscape(method), nil, &found)
	if found.Incomplete != "" {
		w.t.Fatalf("stubwire: %s", found.Incomplete)
	}
	messages := make([]M, len(found.Messages))
	for i, wire := range found.Messages {
		message := zero.ProtoReflect().New().Interface().(M)
		w.must(proto.Unmarshal(wire, message))
		messages[len(messages)-1-i] = message
	}
	return messages
}
