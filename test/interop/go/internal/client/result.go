package client

import (
	"context"
	"encoding/json"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
)

type result struct {
	Response json.RawMessage `json:"response"`
	Code     codes.Code      `json:"code"`
	Message  string          `json:"message"`
	Headers  metadata.MD     `json:"headers"`
	Trailers metadata.MD     `json:"trailers"`
}

// UnaryCall makes one call, passing on the context and the call options it is given.
type UnaryCall func(context.Context, *grpc.ClientConn, ...grpc.CallOption) (proto.Message, error)

// RunUnary connects, calls and prints the outcome as JSON. Any status is an outcome; an error means there was none.
func (o *Options) RunUnary(call UnaryCall) error {
	conn, err := o.Connect()
	if err != nil {
		return err
	}
	defer conn.Close()
	ctx, cancel := o.CallContext()
	defer cancel()

	var outcome result
	response, err := call(ctx, conn, grpc.Header(&outcome.Headers), grpc.Trailer(&outcome.Trailers))
	if err != nil {
		failure := status.Convert(err)
		outcome.Code, outcome.Message = failure.Code(), failure.Message()
	} else if outcome.Response, err = protojson.Marshal(response); err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(outcome)
}
