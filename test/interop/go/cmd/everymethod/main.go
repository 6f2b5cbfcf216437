// Command everymethod calls each method named as an argument, with Google's generated types for Pub/Sub and Firestore
// and an empty request. It prints the responses by method, and fails at one that those types do not wholly know.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	_ "cloud.google.com/go/firestore/apiv1/firestorepb"
	_ "cloud.google.com/go/pubsub/v2/apiv1/pubsubpb"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/reflect/protopath"
	"google.golang.org/protobuf/reflect/protorange"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	"stubwire/interop/internal/client"
)

func typesOf(path string) (request, response protoreflect.MessageType, err error) {
	found, err := protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName(strings.ReplaceAll(path[1:], "/", ".")))
	if err != nil {
		return nil, nil, err
	}
	method := found.(protoreflect.MethodDescriptor)
	if request, err = protoregistry.GlobalTypes.FindMessageByName(method.Input().FullName()); err != nil {
		return nil, nil, err
	}
	response, err = protoregistry.GlobalTypes.FindMessageByName(method.Output().FullName())
	return request, response, err
}

func refuseUnknown(values protopath.Values) error {
	if values.Index(-1).Step.Kind() == protopath.UnknownAccessStep {
		return fmt.Errorf("unknown fields at %v", values.Path)
	}
	return nil
}

func call(ctx context.Context, conn *grpc.ClientConn, path string) ([]json.RawMessage, error) {
	requestType, responseType, err := typesOf(path)
	if err != nil {
		return nil, err
	}
	// On the wire, one request and a half-close suit a call of any kind.
	stream, err := conn.NewStream(ctx, &grpc.StreamDesc{ServerStreams: true}, path)
	if err != nil {
		return nil, err
	}
	if err := stream.SendMsg(requestType.New().Interface()); err != nil {
		return nil, err
	}
	responses := []json.RawMessage{}
	for {
		response := responseType.New()
		if err := stream.RecvMsg(response.Interface()); errors.Is(err, io.EOF) {
			return responses, nil
		} else if err != nil {
			return nil, err
		}
		if err := protorange.Range(response, refuseUnknown); err != nil {
			return nil, err
		}
		// This also checks the ranges of times and durations.
		text, err := protojson.Marshal(response.Interface())
		if err != nil {
			return nil, err
		}
		responses = append(responses, text)
	}
}

func main() {
	options := client.ParseFlags()
	conn, err := options.Connect()
	if err != nil {
		log.Fatal(err)
	}
	defer conn.Close()
	ctx, cancel := options.CallContext()
	defer cancel()

	responses := map[string][]json.RawMessage{}
	for _, path := range flag.Args() {
		if responses[path], err = call(ctx, conn, path); err != nil {
			log.Fatalf("%s: %v", path, err)
		}
	}
	if err := json.NewEncoder(os.Stdout).Encode(responses); err != nil {
		log.Fatal(err)
	}
}
