// Command call sends the JSON object on standard input to any unary method, as a Struct.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"log"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding/gzip"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/structpb"

	"stubwire/interop/internal/client"
)

func main() {
	method := flag.String("method", "", "the method, as /pkg.Service/Method")
	compress := flag.Bool("gzip", false, "compress the request")
	options := client.ParseFlags()

	request := &structpb.Struct{}
	if err := json.NewDecoder(os.Stdin).Decode(request); err != nil {
		log.Fatal(err)
	}
	err := options.RunUnary(func(ctx context.Context, conn *grpc.ClientConn, opts ...grpc.CallOption) (proto.Message, error) {
		if *compress {
			opts = append(opts, grpc.UseCompressor(gzip.Name))
		}
		response := &structpb.Struct{}
		return response, conn.Invoke(ctx, *method, request, response, opts...)
	})
	if err != nil {
		log.Fatal(err)
	}
}
