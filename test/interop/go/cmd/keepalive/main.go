// Command keepalive sends a burst of HTTP/2 pings on an idle connection, and prints how many were answered.
// It writes the frames itself, because grpc-go will not ping more often than every ten seconds.
package main

import (
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"time"

	"golang.org/x/net/http2"
)

func ping(framer *http2.Framer, data [8]byte) error {
	if err := framer.WritePing(false, data); err != nil {
		return err
	}
	for {
		frame, err := framer.ReadFrame()
		if err != nil {
			return err
		}
		switch frame := frame.(type) {
		case *http2.GoAwayFrame:
			return fmt.Errorf("GOAWAY %v %s", frame.ErrCode, frame.DebugData())
		case *http2.PingFrame:
			if frame.IsAck() && frame.Data == data {
				return nil
			}
		}
	}
}

func run(endpoint string, count int) (answered int, err error) {
	conn, err := net.Dial("tcp", endpoint)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		return 0, err
	}
	if _, err := io.WriteString(conn, http2.ClientPreface); err != nil {
		return 0, err
	}
	framer := http2.NewFramer(conn, conn)
	if err := framer.WriteSettings(); err != nil {
		return 0, err
	}
	for ; answered < count; answered++ {
		if err := ping(framer, [8]byte{byte(answered)}); err != nil {
			return answered, err
		}
	}
	return answered, nil
}

func main() {
	endpoint := flag.String("endpoint", "", "the server's host:port")
	count := flag.Int("pings", 1, "how many pings to send, each after the answer to the last")
	flag.Parse()

	answered, err := run(*endpoint, *count)
	if err != nil {
		log.Fatalf("after %d pings: %v", answered, err)
	}
	fmt.Println(answered)
}
