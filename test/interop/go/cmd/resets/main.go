// Command resets holds one call open while it abandons many others on the same connection, and prints how they ended.
// /resets.S/Echo must answer each message, and /resets.S/Hold must answer one and stay open.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"log"
	"os"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/types/known/structpb"

	"stubwire/interop/internal/client"
)

func exchange(stream grpc.ClientStream) error {
	// A failed send is explained by the receive.
	_ = stream.SendMsg(&structpb.Struct{})
	return stream.RecvMsg(&structpb.Struct{})
}

func open(ctx context.Context, conn *grpc.ClientConn, method string) (grpc.ClientStream, error) {
	stream, err := conn.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, method)
	if err != nil {
		return nil, err
	}
	return stream, exchange(stream)
}

func main() {
	count := flag.Int("calls", 1500, "how many calls to abandon")
	atOnce := flag.Int("at-once", 100, "how many are open together")
	expiry := flag.Duration("expire", 0, "let each call's deadline pass after this long, rather than cancel it")
	options := client.ParseFlags()

	conn, err := options.Connect()
	if err != nil {
		log.Fatal(err)
	}
	defer conn.Close()
	ctx, cancel := options.CallContext()
	defer cancel()
	witness, err := open(ctx, conn, "/resets.S/Echo")
	if err != nil {
		log.Fatal(err)
	}

	var lock sync.Mutex
	abandoned := map[string]int{}
	for done := 0; done < *count; done += *atOnce {
		round, abandon := context.WithCancel(ctx)
		if *expiry > 0 {
			round, abandon = context.WithTimeout(ctx, *expiry)
		}
		var opened, ended sync.WaitGroup
		opened.Add(*atOnce)
		for range *atOnce {
			ended.Go(func() {
				stream, err := open(round, conn, "/resets.S/Hold")
				opened.Done()
				if err == nil {
					err = stream.RecvMsg(&structpb.Struct{})
				}
				lock.Lock()
				defer lock.Unlock()
				abandoned[status.Code(err).String()]++
			})
		}
		opened.Wait()
		if *expiry > 0 {
			<-round.Done()
		}
		abandon()
		ended.Wait()
	}

	// The second exchange comes after anything that the server said about the resets.
	_ = exchange(witness)
	result := map[string]any{"abandoned": abandoned, "witness": status.Code(exchange(witness)).String()}
	if err := json.NewEncoder(os.Stdout).Encode(result); err != nil {
		log.Fatal(err)
	}
}
