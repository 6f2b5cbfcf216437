package main

import (
	"bufio"
	"bytes"
	"errors"
	"net"
	"os"
	"time"

	"golang.org/x/net/http2"
	"golang.org/x/net/http2/hpack"
)

const window = 1 << 30

// A digest that ignores order, since servers may write a message's fields in any.
type digest struct{ length, sum int }

func (d *digest) add(data []byte) {
	d.length += len(data)
	for _, b := range data {
		d.sum += int(b)
	}
}

type call struct {
	variant  *variant
	started  time.Time
	received digest
}

type connection struct {
	job         *job
	socket      net.Conn
	reader      *bufio.Reader
	writer      *bufio.Writer
	framer      *http2.Framer
	block       bytes.Buffer
	encoder     *hpack.Encoder
	open        map[uint32]*call
	nextID      uint32
	nextVariant int
	// Calls that are due, and the bytes that the server will take for them.
	due, sendWindow int
	latencies       []time.Duration
}

func dial(job *job, firstVariant int) *connection {
	socket, err := net.Dial("tcp", job.Endpoint)
	check(err)
	c := &connection{job: job, socket: socket, open: map[uint32]*call{}, nextID: 1, nextVariant: firstVariant, due: job.Streams, sendWindow: 65535}
	c.reader, c.writer = bufio.NewReaderSize(socket, 1<<16), bufio.NewWriterSize(socket, 1<<16)
	c.encoder = hpack.NewEncoder(&c.block)
	c.framer = http2.NewFramer(c.writer, c.reader)
	c.framer.ReadMetaHeaders = hpack.NewDecoder(4096, nil)
	c.writer.WriteString(http2.ClientPreface)
	check(c.framer.WriteSettings(http2.Setting{ID: http2.SettingInitialWindowSize, Val: window}))
	check(c.framer.WriteWindowUpdate(0, window))
	return c
}

func (c *connection) run(stopAt time.Time) {
	for c.due > 0 || len(c.open) > 0 {
		for c.due > 0 && c.startCall() {
			c.due--
		}
		if c.reader.Buffered() == 0 {
			check(c.writer.Flush())
		}
		if c.readFrame() && time.Now().Before(stopAt) {
			c.due++
		}
	}
}

// Starts a call after each gap, whatever the server does.
func (c *connection) runAtPace(next time.Time, gap time.Duration, stopAt time.Time) {
	for next.Before(stopAt) || len(c.open) > 0 {
		for next.Before(stopAt) && !next.After(time.Now()) && c.startCall() {
			next = next.Add(gap)
		}
		check(c.writer.Flush())
		if next.Before(stopAt) {
			check(c.socket.SetReadDeadline(time.Now().Add(max(time.Until(next), gap/10))))
		}
		_, err := c.reader.Peek(1)
		check(c.socket.SetReadDeadline(time.Time{}))
		if !errors.Is(err, os.ErrDeadlineExceeded) {
			c.readFrame()
		}
	}
}

func (c *connection) startCall() bool {
	variant := &c.job.Variants[c.nextVariant%len(c.job.Variants)]
	if len(variant.Request) > c.sendWindow {
		return false
	}
	c.block.Reset()
	for _, field := range [][2]string{
		{":method", "POST"}, {":scheme", "http"}, {":path", c.job.Method}, {":authority", c.job.Endpoint},
		{"content-type", "application/grpc"}, {"te", "trailers"}, {"workspace-id", variant.Workspace},
	} {
		check(c.encoder.WriteField(hpack.HeaderField{Name: field[0], Value: field[1]}))
	}
	check(c.framer.WriteHeaders(http2.HeadersFrameParam{StreamID: c.nextID, BlockFragment: c.block.Bytes(), EndHeaders: true}))
	check(c.framer.WriteData(c.nextID, true, variant.Request))
	c.open[c.nextID] = &call{variant: variant, started: time.Now()}
	c.sendWindow -= len(variant.Request)
	c.nextID += 2
	c.nextVariant++
	return true
}

// Reports whether the frame ended a call.
func (c *connection) readFrame() bool {
	frame, err := c.framer.ReadFrame()
	check(err)
	switch frame := frame.(type) {
	case *http2.DataFrame:
		c.open[frame.StreamID].received.add(frame.Data())
	case *http2.MetaHeadersFrame:
		if frame.StreamEnded() {
			c.finish(frame)
			return true
		}
	case *http2.WindowUpdateFrame:
		if frame.StreamID == 0 {
			c.sendWindow += int(frame.Increment)
		}
	case *http2.SettingsFrame:
		if !frame.IsAck() {
			check(c.framer.WriteSettingsAck())
		}
	case *http2.PingFrame:
		check(c.framer.WritePing(true, frame.Data))
	case *http2.RSTStreamFrame:
		if c.open[frame.StreamID] != nil {
			fail("the server reset a call: %v", frame.ErrCode)
		}
	}
	return false
}

func (c *connection) finish(trailers *http2.MetaHeadersFrame) {
	call := c.open[trailers.StreamID]
	delete(c.open, trailers.StreamID)
	c.latencies = append(c.latencies, time.Since(call.started))
	c.job.finished.Add(1)
	var expected digest
	expected.add(call.variant.Reply)
	status := hpack.HeaderField{Name: "grpc-status", Value: call.variant.Status}
	for _, field := range trailers.Fields {
		if field.Name == status.Name && field.Value == status.Value && call.received == expected {
			return
		}
	}
	fail("a wrong reply: %d bytes where %d were due, and %v", call.received.length, expected.length, trailers.Fields)
}
