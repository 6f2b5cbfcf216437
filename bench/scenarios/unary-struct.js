import assert from "node:assert/strict";
import { bareGrpcJs } from "../peers/bare-grpc-js.js";
import { stubwire } from "../peers/stubwire.js";
import { encodeStruct, structFields } from "../struct.js";

const method = "/users.UserService/GetUser";
const mockCount = 500;
// In the middle, so that a search from either end has to pass half of the mocks.
const wantedId = mockCount / 2;

const user = (id) => ({ id, name: `User ${id}`, active: true, profile: { bio: "x" } });
const reply = encodeStruct(user(wantedId));

export const unaryStruct = {
  title: `Unary Struct calls, ${mockCount} mocks on one method`,
  peers: [bareGrpcJs, stubwire],
  method,
  mocks: Array.from({ length: mockCount }, (_, id) => ({
    method,
    match_conditions: { user_id: id },
    response: user(id),
  })),
  request: encodeStruct({ user_id: wantedId }),
  reply,
  checkReply: (bytes) => assert.deepEqual(structFields(bytes), structFields(reply)),
};
