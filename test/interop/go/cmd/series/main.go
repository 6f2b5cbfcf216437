// Command series sends an empty Struct to each method in its arguments, in turn and from one client, and prints the
// outcomes as a JSON list. It shows what one call leaves behind for the next.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"io"
	"log"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/structpb"

	"stubwire/interop/internal/client"
)

type outcome struct {
	Responses []*structpb.Struct `json:"responses"`
	Code      codes.Code         `json:"code"`
	Message   string             `json:"message"`
	// LocalAddress tells one connection from another.
	LocalAddress string `json:"local_address"`
}

func main() {
	streaming := flag.Bool("stream", false, "call the methods as server streams")
	options := client.ParseFlags()

	conn, err := options.Connect()
	if err != nil {
		log.Fatal(err)
	}
	defer conn.Close()

	var outcomes []outcome
	for _, method := range flag.Args() {
		ctx, cancel := options.CallContext()
		outcomes = append(outcomes, call(ctx, conn, method, *streaming))
		cancel()
	}
	if err := json.NewEncoder(os.Stdout).Encode(outcomes); err != nil {
		log.Fatal(err)
	}
}

func call(ctx context.Context, conn *grpc.ClientConn, method string, streaming bool) outcome {
	receive := receiveOne
	if streaming {
		receive = receiveAll
	}
	var used peer.Peer
	responses, err := receive(ctx, conn, method, grpc.Peer(&used))
	ended := status.Convert(err)
	result := outcome{Responses: append([]*structpb.Struct{}, responses...), Code: ended.Code(), Message: ended.Message()}
	if used.LocalAddr != nil {
		result.LocalAddress = used.LocalAddr.String()
	}
	return result
}

func receiveOne(ctx context.Context, conn *grpc.ClientConn, method string, opt grpc.CallOption) ([]*structpb.Struct, error) {
	response := &structpb.Struct{}
	if err := conn.Invoke(ctx, method, &structpb.Struct{}, response, opt); err != nil {
		return nil, err
	}
	return []*structpb.Struct{response}, nil
}

func receiveAll(ctx context.Context, conn *grpc.ClientConn, method string, opt grpc.CallOption) ([]*structpb.Struct, error) {
	stream, err := conn.NewStream(ctx, &grpc.StreamDesc{ServerStreams: true}, method, opt)
	if err != nil {
		return nil, err
	}
	// Without ClientStreams, sending the one request also half-closes.
	if err := stream.SendMsg(&structpb.Struct{}); err != nil {
		return nil, err
	}
	var responses []*structpb.Struct
	for {
		response := &structpb.Struct{}
		if err := stream.RecvMsg(response); errors.Is(err, io.EOF) {
			return responses, nil
		} else if err != nil {
			return responses, err
		}
		responses = append(responses, response)
	}
}
