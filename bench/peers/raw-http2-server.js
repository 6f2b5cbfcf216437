// Answers every stream with fixed bytes once its request has ended. It is no gRPC server: it reads no header or frame.
import { createServer } from "node:http2";

const { replies } = JSON.parse(process.argv[2]);
const message = Buffer.from(replies[0], "base64");
const body = Buffer.concat([Buffer.alloc(5), message]);
body.writeUInt32BE(message.length, 1);
const HEADERS = { ":status": 200, "content-type": "application/grpc" };
const TRAILERS = { "grpc-status": "0" };
const THEN_TRAILERS = { waitForTrailers: true, sendDate: false };

const server = createServer().on("stream", (stream) => {
  stream.on("wantTrailers", () => stream.sendTrailers(TRAILERS));
  stream.resume().on("end", () => {
    stream.respond(HEADERS, THEN_TRAILERS);
    stream.end(body);
  });
});
server.on("connection", (socket) => socket.setNoDelay());
server.listen(0, "127.0.0.1", () => console.log(server.address().port));
process.stdin.resume().on("end", () => process.exit());
