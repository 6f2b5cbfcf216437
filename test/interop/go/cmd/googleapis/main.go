// Command googleapis calls Pub/Sub and Firestore with the generated clients that Google publishes for Go.
// It reads the request as ProtoJSON from standard input, and prints the list of responses.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"io"
	"log"
	"os"

	"cloud.google.com/go/firestore/apiv1/firestorepb"
	"cloud.google.com/go/pubsub/v2/apiv1/pubsubpb"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"stubwire/interop/internal/client"
)

func call(ctx context.Context, conn *grpc.ClientConn, method string) []json.RawMessage {
	firestore := firestorepb.NewFirestoreClient(conn)
	switch method {
	case "Publish":
		return only(must(pubsubpb.NewPublisherClient(conn).Publish(ctx, read(&pubsubpb.PublishRequest{}))))
	case "StreamingPull":
		stream := must(pubsubpb.NewSubscriberClient(conn).StreamingPull(ctx))
		check(stream.Send(read(&pubsubpb.StreamingPullRequest{})))
		check(stream.CloseSend())
		return receiveAll(stream.Recv)
	case "GetDocument":
		return only(must(firestore.GetDocument(ctx, read(&firestorepb.GetDocumentRequest{}))))
	case "RunQuery":
		return receiveAll(must(firestore.RunQuery(ctx, read(&firestorepb.RunQueryRequest{}))).Recv)
	}
	log.Fatalf("there is no method %q", method)
	return nil
}

func read[M proto.Message](request M) M {
	check(protojson.Unmarshal(must(io.ReadAll(os.Stdin)), request))
	return request
}

func only(response proto.Message) []json.RawMessage {
	return []json.RawMessage{must(protojson.Marshal(response))}
}

func receiveAll[M proto.Message](receive func() (M, error)) (responses []json.RawMessage) {
	for {
		response, err := receive()
		if errors.Is(err, io.EOF) {
			return responses
		}
		check(err)
		responses = append(responses, must(protojson.Marshal(response)))
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	method := flag.String("method", "", "Publish, StreamingPull, GetDocument or RunQuery")
	options := client.ParseFlags()

	conn := must(options.Connect())
	defer conn.Close()
	ctx, cancel := options.CallContext()
	defer cancel()
	check(json.NewEncoder(os.Stdout).Encode(call(ctx, conn, *method)))
}
