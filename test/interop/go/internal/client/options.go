// Package client holds what the commands share: their flags, the connection and the printed result.
package client

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
)

// Options are the flags that every command takes.
type Options struct {
	endpoint    string
	metadata    metadata.MD
	timeout     time.Duration
	cancelAfter time.Duration
	dialOptions []grpc.DialOption
	credentials credentials.TransportCredentials
}

// ParseFlags parses the command line. A command declares its own flags first.
func ParseFlags() *Options {
	options := &Options{metadata: metadata.MD{}, credentials: insecure.NewCredentials()}
	flag.StringVar(&options.endpoint, "endpoint", "", "the server's host:port")
	flag.DurationVar(&options.timeout, "timeout", time.Minute, "the call's deadline, from its start")
	flag.DurationVar(&options.cancelAfter, "cancel-after", 0, "cancel the call this long after its start")
	flag.Func("H", "metadata as 'name: value' (repeatable)", func(header string) error {
		name, value, found := strings.Cut(header, ":")
		if !found {
			return errors.New("expected 'name: value'")
		}
		options.metadata.Append(name, strings.TrimSpace(value))
		return nil
	})
	flag.Func("cacert", "use TLS, and trust the authority in this PEM file", func(path string) (err error) {
		options.credentials, err = credentials.NewClientTLSFromFile(path, "")
		return err
	})
	flag.Func("service-config", "a gRPC service config as JSON, such as a retry policy", func(config string) error {
		options.dialOptions = append(options.dialOptions, grpc.WithDefaultServiceConfig(config))
		return nil
	})
	flag.Parse()
	return options
}

// Connect waits for the connection, so that a short deadline is spent on the call and not on the handshake.
func (o *Options) Connect(extra ...grpc.DialOption) (*grpc.ClientConn, error) {
	extra = append(extra, grpc.WithTransportCredentials(o.credentials))
	conn, err := grpc.NewClient(o.endpoint, append(extra, o.dialOptions...)...)
	if err != nil {
		return nil, err
	}
	conn.Connect()
	for state := conn.GetState(); state != connectivity.Ready; state = conn.GetState() {
		if state == connectivity.TransientFailure {
			conn.Close()
			return nil, fmt.Errorf("cannot connect to %s", o.endpoint)
		}
		conn.WaitForStateChange(context.Background(), state)
	}
	return conn, nil
}

// CallContext carries the metadata, and starts the clocks of the deadline and the cancellation.
func (o *Options) CallContext() (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(metadata.NewOutgoingContext(context.Background(), o.metadata), o.timeout)
	if o.cancelAfter > 0 {
		time.AfterFunc(o.cancelAfter, cancel)
	}
	return ctx, cancel
}
