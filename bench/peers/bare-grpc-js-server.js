// Answers one method with fixed bytes. It decodes nothing, matches nothing and logs nothing.
import { Server, ServerCredentials } from "@grpc/grpc-js";

const [method, replyBase64] = process.argv.slice(2);
const reply = Buffer.from(replyBase64, "base64");
const asIs = (bytes) => bytes;
let calls = 0;

function answer(_call, respond) {
  calls++;
  respond(null, reply);
}

// Stubwire turns channelz off as well; leaving it on here would flatter the ratio.
const server = new Server({ "grpc.enable_channelz": 0 });
server.register(method, answer, asIs, asIs, "unary");
server.bindAsync("127.0.0.1:0", ServerCredentials.createInsecure(), (error, port) => {
  if (error) throw error;
  process.send({ port });
});
process.on("message", () => process.send({ calls }));
process.on("disconnect", () => process.exit());
