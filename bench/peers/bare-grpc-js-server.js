// Answers one method with fixed bytes. It decodes nothing, matches nothing and logs nothing.
import { Server, ServerCredentials } from "@grpc/grpc-js";

const { method, replies: inBase64, delayMs } = JSON.parse(process.argv[2]);
const replies = inBase64.map((base64) => Buffer.from(base64, "base64"));
const asIs = (bytes) => bytes;

function answer(_call, respond) {
  if (delayMs) setTimeout(respond, delayMs, null, replies[0]);
  else respond(null, replies[0]);
}

function stream(call) {
  for (const reply of replies) call.write(reply);
  call.end();
}

// Leaving channelz on would flatter the ratio.
const server = new Server({ "grpc.enable_channelz": 0 });
server.register(method, ...(replies.length > 1 ? [stream, asIs, asIs, "serverStream"] : [answer, asIs, asIs, "unary"]));
server.bindAsync("127.0.0.1:0", ServerCredentials.createInsecure(), (error, port) => {
  if (error) throw error;
  console.log(port);
});
process.stdin.resume().on("end", () => process.exit());
