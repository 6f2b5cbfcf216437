package stubwire_test

import (
	"context"
	"encoding/json"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	pb "google.golang.org/grpc/interop/grpc_testing"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"stubwire"
)

const (
	unary  = pb.TestService_UnaryCall_FullMethodName
	upload = pb.TestService_StreamingInputCall_FullMethodName
)

var ctx = context.Background()

func TestMessagesSurviveBothWays(t *testing.T) {
	w := stubwire.New(t)
	request := &pb.SimpleRequest{ResponseSize: -1, Payload: &pb.Payload{Body: []byte{0xff}}}
	response := &pb.SimpleResponse{Username: "é\n", GrpclbRouteType: pb.GrpclbRouteType_GRPCLB_ROUTE_TYPE_BACKEND}
	w.Mock(unary, request, response)

	if got, err := pb.NewTestServiceClient(w.Conn()).UnaryCall(ctx, request); !proto.Equal(got, response) {
		t.Errorf("got %v, %v", got, err)
	}
	if sent := stubwire.Requests[*pb.SimpleRequest](w, unary); len(sent) != 1 || !proto.Equal(sent[0], request) {
		t.Errorf("the log has %v", sent)
	}
	w.Verify(unary, request, stubwire.Times(1))
	w.Verify(unary, json.RawMessage(`{"response_size": {"$lt": 0}}`))
	w.Reset()
	w.Verify(unary, nil, stubwire.Times(0))
}

func TestOtherKeysReachTheServerWithTheirMessages(t *testing.T) {
	w := stubwire.New(t, stubwire.JSON{"dedicated_port": true})
	item := &pb.StreamingOutputCallResponse{Payload: &pb.Payload{Body: []byte("a")}}
	w.Mock("grpc.testing.TestService.StreamingOutputCall", nil, nil,
		stubwire.JSON{"stream": []stubwire.JSON{{"response": item}}, "error": stubwire.JSON{"code": codes.Aborted}})
	conn, _ := grpc.NewClient(w.Endpoint(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	defer conn.Close()

	stream, _ := pb.NewTestServiceClient(conn).StreamingOutputCall(ctx, &pb.StreamingOutputCallRequest{})
	first, _ := stream.Recv()
	if _, err := stream.Recv(); !proto.Equal(first, item) || status.Code(err) != codes.Aborted {
		t.Errorf("got %v, and then %v", first, err)
	}
}

func sendNumbers(client pb.TestServiceClient, first, count int) {
	stream, _ := client.StreamingInputCall(ctx)
	for n := first; n < first+count; n++ {
		_ = stream.Send(&pb.StreamingInputCallRequest{Payload: &pb.Payload{Body: []byte(fmt.Sprint(n))}})
	}
	_, _ = stream.CloseAndRecv()
}

func TestRequestsComeOldestFirstOverCallsAndStreams(t *testing.T) {
	w := stubwire.New(t)
	w.Mock(upload, nil, nil)
	client := pb.NewTestServiceClient(w.Conn())
	for n := range 3 {
		sendNumbers(client, 2*n, 2)
	}

	sent := stubwire.Requests[*pb.StreamingInputCallRequest](w, upload)
	for n := range 6 {
		if string(sent[n].Payload.Body) != fmt.Sprint(n) {
			t.Fatalf("message %d is %v", n, sent[n])
		}
	}
}

func TestParallelTestsDoNotSeeEachOther(t *testing.T) {
	for _, name := range strings.Fields("a b c d e f g h") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := stubwire.New(t)
			w.Mock(unary, nil, stubwire.JSON{"username": name})
			client := pb.NewTestServiceClient(w.Conn())
			for range 20 {
				if got, err := client.UnaryCall(ctx, &pb.SimpleRequest{}); got.GetUsername() != name {
					t.Fatalf("got %v, %v", got, err)
				}
			}
			w.Verify(unary, nil, stubwire.Times(20))
		})
	}
}

// recorder is a test whose failures are kept, not reported.
type recorder struct {
	testing.TB
	failures string
}

func (r *recorder) Errorf(format string, args ...any) { r.failures += fmt.Sprintf(format, args...) }

func (r *recorder) Fatalf(format string, args ...any) {
	r.Errorf(format, args...)
	runtime.Goexit()
}

func TestFailuresSayWhy(t *testing.T) {
	call := func(w *stubwire.Workspace) {
		_, _ = pb.NewTestServiceClient(w.Conn()).UnaryCall(ctx, &pb.SimpleRequest{ResponseSize: 1, FillUsername: true})
	}
	near := &pb.SimpleRequest{ResponseSize: 1}
	const difference = "fill_username: expected missing, actual true"
	for _, each := range []struct {
		words string
		test  func(*stubwire.Workspace)
	}{
		{difference, func(w *stubwire.Workspace) { w.Mock(unary, near, nil); call(w) }},
		{difference, func(w *stubwire.Workspace) { w.Mock(unary, near, nil); call(w); w.Reset() }},
		{difference, func(w *stubwire.Workspace) { w.Mock(unary, nil, nil); call(w); w.Verify(unary, near) }},
		{`UnaryCall {"response_size":1,`, call},
		{"", func(w *stubwire.Workspace) {
			w.Mock(unary, (*pb.SimpleRequest)(nil), (*pb.SimpleResponse)(nil))
			call(w)
		}},
		{"there, not grpc.testing.Empty", func(w *stubwire.Workspace) { w.Mock(unary, nil, &pb.Empty{}) }},
		{"given twice", func(w *stubwire.Workspace) { w.Mock(unary, near, nil, stubwire.JSON{"match_conditions": nil}) }},
		{"payload: expected missing", func(w *stubwire.Workspace) {
			w.Mock(upload, nil, nil)
			sendNumbers(pb.NewTestServiceClient(w.Conn()), 0, 1)
			w.Verify(upload, nil, stubwire.JSON{"match_stream": []any{&pb.StreamingInputCallRequest{}}})
		}},
		{"", func(w *stubwire.Workspace) { w.AllowMisses(); call(w) }},
		{"did you mean UnaryCall", func(w *stubwire.Workspace) { w.Verify(unary+"s", nil, stubwire.Times(0)) }},
		{"import its generated code", func(w *stubwire.Workspace) { w.Mock("/no.Such/Method", nil, nil) }},
		{"at /response/nme", func(w *stubwire.Workspace) { w.Mock(unary, nil, stubwire.JSON{"nme": 1}) }},
		{"dedicated_port", func(w *stubwire.Workspace) { w.Endpoint() }},
		{"there, not grpc.testing.Empty", func(w *stubwire.Workspace) { stubwire.Requests[*pb.Empty](w, unary) }},
		{"only a part", func(w *stubwire.Workspace) {
			w.Mock(upload, nil, nil)
			sendNumbers(pb.NewTestServiceClient(w.Conn()), 0, 1001)
			stubwire.Requests[*pb.StreamingInputCallRequest](w, upload)
		}},
	} {
		inner := &recorder{}
		t.Run(each.words, func(t *testing.T) {
			inner.TB = t
			done := make(chan struct{})
			go func() {
				defer close(done)
				each.test(stubwire.New(inner))
			}()
			<-done
		})
		if !strings.Contains(inner.failures, each.words) || (each.words == "") != (inner.failures == "") {
			t.Errorf("wanted %q, got %q", each.words, inner.failures)
		}
	}
}
