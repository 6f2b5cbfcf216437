// A piece of work is what a server must answer: `{method, mocks, exchanges, proto?}`. Each mock is in Stubwire's form;
// each exchange is a request and the replies that are right for it.
import protobuf from "protobufjs";
import { encodeStruct } from "./struct.js";

export const METHOD = "/users.UserService/GetUser";

const protoOf = (declarations, message) =>
  `syntax = "proto3"; package users; ${declarations} service UserService { rpc GetUser(${message.request}) returns (${message.response}); }`;

const STRUCT_PROTO = protoOf('import "google/protobuf/struct.proto";', {
  request: "google.protobuf.Struct",
  response: "google.protobuf.Struct",
});

const TYPED_PROTO = protoOf(
  `message GetUserRequest { string key = 1; }
   message Profile { string bio = 1; }
   message User { int32 id = 1; string name = 2; bool active = 3; Profile profile = 4; }`,
  { request: "GetUserRequest", response: "User" },
);

const types = protobuf.parse(TYPED_PROTO).root;
const encodeAs = (type) => (message) => Buffer.from(types.lookupType(type).encode(message).finish());

export const user = (id) => ({ id, name: `User ${id}`, active: true, profile: { bio: "x" } });

/** A prime. Steps of it visit every mock, and not in the order in which they lie in memory. */
const STRIDE = 7919;

const byKey = (id) => ({ key: `user-${id}` });

/** `count` mocks on one method, and a request for each. Strings suit every peer's index. */
export function lookups(count, { isTyped = false, requestFor = byKey, conditionsFor = requestFor } = {}) {
  const [encodeRequest, encodeReply] = isTyped
    ? [encodeAs("GetUserRequest"), encodeAs("User")]
    : [encodeStruct, encodeStruct];
  const ids = Array.from({ length: count }, (_, index) => index + 1);
  return {
    method: METHOD,
    isTyped,
    proto: isTyped ? TYPED_PROTO : STRUCT_PROTO,
    mocks: ids.map((id) => ({ method: METHOD, match_conditions: conditionsFor(id), response: user(id) })),
    exchanges: ids
      .map((id) => ((id * STRIDE) % count) + 1)
      .map((id) => ({ request: encodeRequest(requestFor(id)), replies: [encodeReply(user(id))] })),
  };
}
