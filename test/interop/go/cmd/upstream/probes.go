package main

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/structpb"
)

// probes serves probe.Probe, whose methods take and give Structs.
func probes(released <-chan struct{}) grpc.StreamHandler {
	return func(_ any, stream grpc.ServerStream) error {
		method, _ := grpc.MethodFromServerStream(stream)
		switch method {
		case "/probe.Probe/Describe":
			return describe(stream)
		case "/probe.Probe/Fail":
			return fail(stream)
		case "/probe.Probe/Echo":
			return echo(stream)
		case "/probe.Probe/Flood":
			return flood(stream)
		case "/probe.Probe/Count":
			return count(stream)
		case "/probe.Probe/CountLater":
			<-released
			return count(stream)
		}
		return status.Errorf(codes.Unimplemented, "there is no method %s", method)
	}
}

func send(stream grpc.ServerStream, fields map[string]any) error {
	message, err := structpb.NewStruct(fields)
	if err != nil {
		return err
	}
	return stream.SendMsg(message)
}

// describe answers with the call's metadata, and the time left until its deadline.
func describe(stream grpc.ServerStream) error {
	incoming, _ := metadata.FromIncomingContext(stream.Context())
	seen := map[string]any{}
	for name, values := range incoming {
		var list []any
		for _, value := range values {
			if strings.HasSuffix(name, "-bin") {
				value = base64.StdEncoding.EncodeToString([]byte(value))
			}
			list = append(list, value)
		}
		seen[name] = list
	}
	fields := map[string]any{"metadata": seen}
	if deadline, found := stream.Context().Deadline(); found {
		fields["hours_left"] = time.Until(deadline).Hours()
	}
	return send(stream, fields)
}

// fail ends the call with all that an error can carry.
func fail(stream grpc.ServerStream) error {
	if err := stream.SendHeader(metadata.Pairs("tag", "a", "tag", "b, c", "mark-bin", "\x00\xff")); err != nil {
		return err
	}
	stream.SetTrailer(metadata.Pairs("cost-bin", "\x01", "cost-bin", "\x02\x03", "note", "x", "note", "y"))
	failure, err := status.New(codes.FailedPrecondition, "100% später\n").WithDetails(&errdetails.ErrorInfo{Reason: "GONE"})
	if err != nil {
		return err
	}
	return failure.Err()
}

func echo(stream grpc.ServerStream) error {
	for {
		message := &structpb.Struct{}
		if err := stream.RecvMsg(message); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := stream.SendMsg(message); err != nil {
			return err
		}
	}
}

// flood sends the request's "count" messages of its "size", as fast as they are taken.
func flood(stream grpc.ServerStream) error {
	request := &structpb.Struct{}
	if err := stream.RecvMsg(request); err != nil {
		return err
	}
	filler := strings.Repeat("x", int(request.Fields["size"].GetNumberValue()))
	for range int(request.Fields["count"].GetNumberValue()) {
		if err := send(stream, map[string]any{"filler": filler}); err != nil {
			return err
		}
		fmt.Println("sent")
	}
	return nil
}

// count answers with the number of requests, and tells a half-close from any other end.
func count(stream grpc.ServerStream) error {
	for total := 0; ; total++ {
		if err := stream.RecvMsg(&structpb.Struct{}); errors.Is(err, io.EOF) {
			fmt.Println("half-closed")
			return send(stream, map[string]any{"count": total})
		} else if err != nil {
			fmt.Println(status.Code(err))
			return err
		}
		fmt.Println("received")
	}
}
