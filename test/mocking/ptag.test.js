import protobuf from "protobufjs";
import { expect, test } from "vitest";
import { listServices } from "../support/reflection.js";
import { sharedServer } from "../support/server.js";

const server = sharedServer();
const Envelope = new protobuf.Type("Envelope")
  .add(new protobuf.Field("name", 1, "string"))
  .add(new protobuf.Field("payload", 2, "string"));
const codec = {
  encode: (message) => Envelope.encode(message).finish(),
  decode: (bytes) => ({ ...Envelope.decode(bytes) }),
};
const invoke = (workspace, name, payload) =>
  workspace.call("/PTAGService/Invoke", { name, payload }, { codec, metadata: { trace_id: "t-1" } });

test("a function is mocked by its name and arguments, and logged decoded", async () => {
  const workspace = await server.workspace();
  await workspace.mock(`[
    {"protocol": "PTAG", "method": "add", "args": ["a", "b"], "match_conditions": {"b": 2}, "response": 18446744073709551617},
    {"protocol": "ptag", "method": "add", "match_conditions": {"args": [0, 0]}}
  ]`);
  expect((await invoke(workspace, "add", "[1, 2]")).response).toEqual({ name: "add", payload: "18446744073709551617" });
  expect((await invoke(workspace, "add", "[0, 0]")).response.payload).toBe("null");
  expect((await invoke(workspace, "add", "[1, 3]")).message).toContain("b should be 2, but is 3");
  expect((await invoke(workspace, "ad", "[]")).message).toContain("Did you mean add?");
  expect((await invoke(workspace, "add", "{}")).code).toBe(3);
  expect((await workspace.requests("?method=add")).at(-1)).toMatchObject({
    request: { args: [1, 2] },
    trace_id: "t-1",
  });
  expect(await listServices(workspace)).toEqual(["PTAGService"]);
});

test.each([
  [{ protocol: "ptag", method: "/a.S/M" }, "a Python function's name"],
  [{ protocol: "ptag", method: "f", args: ["user"], match_conditions: { usr: 1 } }, "did you mean user?"],
  [{ protocol: "ptag", method: "f", stream: [] }, "not stream"],
  [{ method: "/a.S/M", args: [] }, '"protocol": "ptag"'],
  [{ method: "/PTAGService/Invoke" }, '"protocol": "ptag"'],
])("%j is refused", async (mock, message) => {
  expect((await (await server.workspace()).post("/mocks", mock)).body.error.message).toContain(message);
});
