package client

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	// Registers the google.rpc types, which status.Details needs to decode them.
	_ "google.golang.org/genproto/googleapis/rpc/errdetails"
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
	Details  []detail        `json:"details,omitempty"`
	Headers  metadata.MD     `json:"headers"`
	Trailers metadata.MD     `json:"trailers"`
}

type detail struct {
	GoType string          `json:"go_type"`
	Value  json.RawMessage `json:"value"`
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
		if outcome.Details, err = detailsOf(failure); err != nil {
			return err
		}
	} else if outcome.Response, err = protojson.Marshal(response); err != nil {
		return err
	}
	encodeBinaryValues(outcome.Headers)
	encodeBinaryValues(outcome.Trailers)
	return json.NewEncoder(os.Stdout).Encode(outcome)
}

func detailsOf(failure *status.Status) ([]detail, error) {
	var details []detail
	for _, decoded := range failure.Details() {
		message, ok := decoded.(proto.Message)
		if !ok {
			return nil, fmt.Errorf("cannot decode a status detail: %v", decoded)
		}
		value, err := protojson.Marshal(message)
		if err != nil {
			return nil, err
		}
		details = append(details, detail{fmt.Sprintf("%T", message), value})
	}
	return details, nil
}

// encodeBinaryValues turns them into base64, because a JSON string cannot hold arbitrary bytes.
func encodeBinaryValues(md metadata.MD) {
	for name, values := range md {
		if strings.HasSuffix(name, "-bin") {
			for i, value := range values {
				values[i] = base64.StdEncoding.EncodeToString([]byte(value))
			}
		}
	}
}
