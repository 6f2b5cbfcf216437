// Command upstream is a real service to put behind a proxy: grpc-go's interop server, reflection, and the probes.
// It prints its address, and then what the probes see. It obeys the lines "release" and "drain" on standard input,
// and exits when that closes.
package main

import (
	"bufio"
	"flag"
	"fmt"
	"log"
	"net"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/interop"
	testpb "google.golang.org/grpc/interop/grpc_testing"
	"google.golang.org/grpc/reflection"
	"google.golang.org/grpc/reflection/grpc_reflection_v1alpha"
)

func main() {
	port := flag.Int("port", 0, "the loopback port to listen on")
	cert := flag.String("cert", "", "serve TLS with this PEM certificate")
	key := flag.String("key", "", "the certificate's key")
	alphaOnly := flag.Bool("v1alpha", false, "serve only the older version of reflection")
	flag.Parse()

	released := make(chan struct{})
	options := []grpc.ServerOption{grpc.UnknownServiceHandler(probes(released))}
	if *cert != "" {
		creds, err := credentials.NewServerTLSFromFile(*cert, *key)
		if err != nil {
			log.Fatal(err)
		}
		options = append(options, grpc.Creds(creds))
	}
	server := grpc.NewServer(options...)
	testpb.RegisterTestServiceServer(server, interop.NewTestServer())
	if *alphaOnly {
		grpc_reflection_v1alpha.RegisterServerReflectionServer(server, reflection.NewServer(reflection.ServerOptions{Services: server}))
	} else {
		reflection.RegisterV1(server)
	}

	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", *port))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(listener.Addr())
	go obey(server, released)
	if err := server.Serve(listener); err != nil {
		log.Fatal(err)
	}
}

func obey(server *grpc.Server, released chan<- struct{}) {
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		switch lines.Text() {
		case "release":
			close(released)
		case "drain":
			go server.GracefulStop()
		}
	}
	os.Exit(0)
}
