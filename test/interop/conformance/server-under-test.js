// The program that the runner starts. It reads a ServerCompatRequest, sets Stubwire up through its command line and
// control API, and answers with Stubwire's own port. It runs until the runner sends SIGTERM.
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import protobuf from "protobufjs";
import { bodyOf } from "../../support/api.js";
import { scratchFolder, spawnServer } from "../../support/process.js";
import { protoFolder } from "./paths.js";
import { PACKAGE, suiteMocks } from "./suite-mocks.js";

const LENGTH_BYTES = 4;

const protoPath = (name) => `${PACKAGE.replaceAll(".", "/")}/${name}.proto`;

const root = new protobuf.Root();
root.resolvePath = (_origin, target) => join(protoFolder, target);
const { Protocol, ServerCompatRequest, ServerCompatResponse } = root
  .loadSync(protoPath("server_compat"))
  .lookup(PACKAGE);

async function readRequest() {
  return ServerCompatRequest.decode((await buffer(process.stdin)).subarray(LENGTH_BYTES));
}

function writeResponse(response) {
  const message = ServerCompatResponse.encode(response).finish();
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(message.length);
  process.stdout.write(Buffer.concat([length, message]));
}

function flagsFor({ messageReceiveLimit, useTls, serverCreds, clientTlsCert }, folder) {
  const pemFlag = (name, pem) => {
    writeFileSync(join(folder, name), pem);
    return [`--${name}`, join(folder, name)];
  };
  // The runner's calls name no workspace, and `default` exists only with --mocks.
  const noMocks = join(folder, "mocks");
  mkdirSync(noMocks);
  return [
    ...["--mocks", noMocks, "--max-message-bytes", String(messageReceiveLimit)],
    ...(useTls ? ["--tls-only", ...pemFlag("tls-cert", serverCreds.cert), ...pemFlag("tls-key", serverCreds.key)] : []),
    ...(clientTlsCert.length > 0 ? pemFlag("tls-client-ca", clientTlsCert) : []),
  ];
}

async function mockService(workspace) {
  const files = ["service", "config"]
    .map(protoPath)
    .map((path) => [path, readFileSync(join(protoFolder, path), "utf8")]);
  bodyOf(await workspace.post("/schemas", { files: Object.fromEntries(files) }));
  await workspace.mock(suiteMocks());
}

const terminated = once(process, "SIGTERM");
const request = await readRequest();
const folder = scratchFolder();
const server = await spawnServer(flagsFor(request, folder.path));
try {
  await mockService(server.workspaceById("default"));
  // Only the gRPC port demands a client's certificate.
  const usesGrpcPort = request.protocol === Protocol.PROTOCOL_GRPC || request.clientTlsCert.length > 0;
  const { hostname, port } = new URL(usesGrpcPort ? `grpc://${server.grpcEndpoint}` : server.httpUrl);
  writeResponse({ host: hostname, port: Number(port), pemCert: request.serverCreds?.cert });
  await terminated;
} finally {
  await server.stop();
  folder.remove();
}
