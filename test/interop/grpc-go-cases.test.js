// grpc-go's own interop cases, against mocks that behave as its test server does.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { run } from "../support/process.js";
import { goCommandsFolder } from "./client-paths.js";
import { workspaceWithSchema } from "./schema-workspace.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
const command = join(goCommandsFolder, "grpcinterop");

const requestSizes = [27_182, 8, 1828, 45_904];
const responseSizes = [31_415, 9, 2653, 58_979];
const plainError = { code: 2, message: "test status message" };
const specialError = { code: 2, message: "\t\ntest with whitespace\r\nand Unicode BMP ☺ and non-BMP 😈\t\n" };
const header = { "x-grpc-test-echo-initial": "test_initial_metadata_value" };
const trailer = { "x-grpc-test-echo-trailing-bin": "CgsKCwoL" };
const echoesMetadata = { match_metadata: { ...header, ...trailer }, headers: header, trailers: trailer };

const payloadOf = (size) => ({ payload: { body: Buffer.alloc(size).toString("base64") } });
const asksFor = (...sizes) => ({ response_parameters: sizes.map((size) => ({ size })) });
const echoesError = (error) => ({ match_conditions: { response_status: error }, error });
const on = (name, ...mocks) => mocks.map((mock) => ({ method: `/grpc.testing.TestService/${name}`, ...mock }));

const mocks = [
  ...on("EmptyCall", { response: {} }),
  ...on(
    "UnaryCall",
    { match_conditions: { response_size: 314_159, ...payloadOf(271_828) }, response: payloadOf(314_159) },
    { match_conditions: { response_size: 1 }, response: payloadOf(1), ...echoesMetadata },
    echoesError(plainError),
    echoesError(specialError),
  ),
  ...on(
    "StreamingInputCall",
    { match_stream: requestSizes.map(payloadOf), response: { aggregated_payload_size: 74_922 } },
    // An answer could overtake the client's cancellation.
    { match_stream: [], keep_open: true },
  ),
  ...on("StreamingOutputCall", {
    match_conditions: asksFor(...responseSizes),
    stream: responseSizes.map((size) => ({ response: payloadOf(size) })),
  }),
  ...on(
    "FullDuplexCall",
    ...responseSizes.map((size) => ({ match_conditions: asksFor(size), response: payloadOf(size) })),
    { match_conditions: asksFor(1), response: payloadOf(1), ...echoesMetadata },
    echoesError(plainError),
    // The sleeping server: asked for no responses, it sends none.
    { match_conditions: { ...asksFor(), response_status: null } },
  ),
];

function testServer(mocks) {
  return workspaceWithSchema(server, execFileSync(command, ["-schema"]), mocks, { dedicated_port: true });
}

const runCase = (name, { endpoint }) => run([command, "-endpoint", endpoint, "-case", name]);

let workspace;
beforeAll(async () => {
  workspace = await testServer(mocks);
});

test.each([
  "empty_unary",
  "large_unary",
  "client_streaming",
  "server_streaming",
  "ping_pong",
  "empty_stream",
  "custom_metadata",
  "status_code_and_message",
  "special_status_message",
  "unimplemented_method",
  "unimplemented_service",
  "cancel_after_begin",
  "cancel_after_first_response",
  "timeout_on_sleeping_server",
])("%s passes", async (name) => {
  expect(await runCase(name, workspace)).toMatchObject({ code: 0, stderr: "" });
});

test.each([
  ["large_unary", "len 314158; want 0, 314159", on("UnaryCall", { response: payloadOf(314_158) })],
  ["custom_metadata", "exactly one trailer", on("UnaryCall", { response: payloadOf(1), headers: header })],
  ["unimplemented_method", "want error code Unimplemented", on("UnimplementedCall", { error: { code: 5 } })],
])("%s fails against a wrong mock", async (name, complaint, wrongMocks) => {
  expect(await runCase(name, await testServer(wrongMocks))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(complaint),
  });
});
