// Command health asks for the server's health with grpc-go's own generated client.
package main

import (
	"context"
	"log"

	"google.golang.org/grpc"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/protobuf/proto"

	"stubwire/interop/internal/client"
)

func main() {
	options := client.ParseFlags()
	err := options.RunUnary(func(ctx context.Context, conn *grpc.ClientConn, opts ...grpc.CallOption) (proto.Message, error) {
		return healthpb.NewHealthClient(conn).Check(ctx, &healthpb.HealthCheckRequest{}, opts...)
	})
	if err != nil {
		log.Fatal(err)
	}
}
