// Services with no annotations, in the styles that teams write them.
import { expect, test } from "vitest";
import { emulating } from "../support/emulation.js";
import { sharedServer } from "../support/server.js";

const server = sharedServer();
const UUID = expect.stringMatching(/^[0-9a-f-]{36}$/);

const proto = (rpcs, messages, scope = "app", service = "UserService") => `syntax = "proto3"; package ${scope};
import "google/protobuf/empty.proto"; import "google/protobuf/wrappers.proto"; import "google/protobuf/field_mask.proto";
service ${service} { ${rpcs.map((rpc) => `rpc ${rpc};`).join(" ")} } ${messages}`;
const serving = (rpcs, messages) => emulating(server, { "app.proto": proto(rpcs, messages) }, "app.UserService");

test("flat requests, the resource as the response, and a number for a key", async () => {
  const { rpc, get } = await serving(
    [
      "CreateUser(CreateUserRequest) returns (User)",
      "GetUser(UserId) returns (User)",
      "UpdateUser(UpdateUserRequest) returns (User)",
      "ListUsers(google.protobuf.Empty) returns (Users)",
      "DeleteUser(UserId) returns (DeleteReply)",
    ],
    `message User { int64 id = 1; string name = 2; string email = 3; } message UserId { int64 id = 1; }
     message CreateUserRequest { string name = 1; string email = 2; string password = 3; }
     message UpdateUserRequest { int64 id = 1; optional string name = 2; optional string email = 3; }
     message Users { repeated User items = 1; int32 total = 2; } message DeleteReply { bool success = 1; }`,
  );

  expect(await rpc("CreateUser", { name: "A", email: "a@example.com", password: "p" })).toEqual({
    id: "1",
    name: "A",
    email: "a@example.com",
  });
  expect(await rpc("UpdateUser", { id: 1, name: "B" })).toEqual({ id: "1", name: "B", email: "a@example.com" });
  expect(await rpc("UpdateUser", { id: 1, email: "" })).toEqual({ id: "1", name: "B" });
  expect((await get("/data/users/1")).body).toEqual({ id: "1", name: "B" });
  expect(await rpc("ListUsers")).toEqual({ items: [{ id: "1", name: "B" }], total: 1 });
  expect(await rpc("DeleteUser", { id: 1 })).toEqual({ success: true });
  expect(await rpc("GetUser", { id: 1 })).toMatchObject({ code: "not_found" });
});

test("a wrapper for each request and response, and user_id for the resource's id", async () => {
  const { rpc } = await serving(
    ["Create", "Get", "Update"].map((verb) => `${verb}User(${verb}UserRequest) returns (${verb}UserResponse)`),
    `message User { string id = 1; string name = 2; int32 age = 3; }
     message CreateUserRequest { User user = 1; } message CreateUserResponse { string user_id = 1; }
     message GetUserRequest { string user_id = 1; } message GetUserResponse { User user = 1; }
     message UpdateUserRequest { string user_id = 1; User user = 2; } message UpdateUserResponse { User user = 1; }`,
  );
  const { userId } = await rpc("CreateUser", { user: { name: "A", age: 3 } });

  expect(userId).toEqual(UUID);
  expect(await rpc("GetUser", { userId })).toEqual({ user: { id: userId, name: "A", age: 3 } });
  expect(await rpc("UpdateUser", { userId, user: { name: "B" } })).toEqual({ user: { id: userId, name: "B" } });
  expect(await rpc("CreateUser", { user: { id: userId } })).toMatchObject({ code: "already_exists" });
});

test("bare verbs, camel case, wrapped scalars and an offset", async () => {
  const { rpc } = await serving(
    [
      "Create(User) returns (google.protobuf.StringValue)",
      "GetById(google.protobuf.StringValue) returns (User)",
      "GetAll(Page) returns (UserList)",
    ],
    `message User { string userId = 1; string fullName = 2; } message Page { int32 limit = 1; int32 offset = 2; }
     message UserList { repeated User users = 1; bool hasMore = 2; }`,
  );
  for (const userId of ["a/1", "b", "c"]) expect(await rpc("Create", { userId, fullName: userId })).toBe(userId);

  expect(await rpc("GetById", "a/1")).toEqual({ userId: "a/1", fullName: "a/1" });
  expect(await rpc("GetAll", { limit: 1, offset: 1 })).toEqual({
    users: [{ userId: "b", fullName: "b" }],
    hasMore: true,
  });
});

test("no message for the resource at all", async () => {
  const { rpc } = await serving(
    ["CreateUser(CreateUserRequest) returns (CreateUserResponse)", "GetUser(GetUserRequest) returns (GetUserResponse)"],
    `message CreateUserRequest { string name = 1; } message CreateUserResponse { int32 id = 1; }
     message GetUserRequest { int32 id = 1; } message GetUserResponse { string name = 1; }`,
  );

  expect(await rpc("CreateUser", { name: "A" })).toEqual({ id: 1 });
  expect(await rpc("GetUser", { id: 1 })).toEqual({ name: "A" });
});

test("a tenant scopes the key, and an id or an enum narrows a list; other fields are refused", async () => {
  const { rpc } = await serving(
    ["CreateOrder(Order) returns (Order)", "GetOrder(Ref) returns (Order)", "ListOrders(Query) returns (Orders)"],
    `enum Status { NEW = 0; PAID = 1; } message Order { string tenant_id = 1; string id = 2; string user_id = 3; Status status = 4; string note = 5; }
     message Ref { string tenant_id = 1; string order_id = 2; }
     message Query { string tenant_id = 1; string user_id = 2; optional Status status = 3; string note = 4; }
     message Orders { repeated Order orders = 1; int32 total_count = 2; }`,
  );
  const orders = [
    { tenantId: "t", id: "1", userId: "u" },
    { tenantId: "t", id: "2", status: "PAID" },
    { tenantId: "t/1", id: "1", userId: "u" },
  ];
  for (const order of orders) expect(await rpc("CreateOrder", order)).toEqual(order);

  expect(await rpc("GetOrder", { tenantId: "t/1", orderId: "1" })).toEqual(orders[2]);
  expect(await rpc("ListOrders", { tenantId: "t" })).toEqual({ orders: orders.slice(0, 2), totalCount: 2 });
  expect(await rpc("ListOrders", { tenantId: "t", status: "NEW" })).toEqual({ orders: [orders[0]], totalCount: 1 });
  expect((await rpc("ListOrders", { userId: "u" })).totalCount).toBe(2);
  expect(await rpc("ListOrders", { note: "x" })).toMatchObject({ code: "unimplemented" });
});

test("fields of like types are converted, and one that cannot be is refused", async () => {
  const { rpc } = await serving(
    [
      "CreateUser(CreateUserReq) returns (GetUserReply)",
      "GetUser(GetUserReq) returns (GetUserReply)",
      "ListUser(GetUserReq) returns (ListUserReply)",
    ],
    `message GetUserReq { int64 id = 1; } message ListUserReply { message User { int64 id = 1; } repeated User results = 1; }
     message CreateUserReq { message Image { string url = 1; } repeated Image images = 1; google.protobuf.StringValue note = 2; int32 rank = 3; bytes age = 4; }
     message GetUserReply { message Image { string url = 1; } bool success = 9; int64 id = 1; repeated Image images = 2; string note = 3; int64 rank = 4; int32 age = 5; }`,
  );
  await rpc("CreateUser", { images: [{ url: "u" }], note: "n", rank: 2 });

  expect(await rpc("GetUser", { id: 1 })).toEqual({
    success: true,
    id: "1",
    images: [{ url: "u" }],
    note: "n",
    rank: "2",
  });
  expect(await rpc("CreateUser", { age: "AA==" })).toMatchObject({ code: "unimplemented" });
});

test("an input type, an envelope, and other words for the verbs", async () => {
  const { rpc } = await serving(
    [
      "CreateUser(New) returns (UserEnvelope)",
      "ReadUser(Id) returns (UserEnvelope)",
      "EditUser(Change) returns (UserEnvelope)",
      "RemoveUser(Id) returns (Gone)",
    ],
    `message User { int32 id = 1; string name = 2; string email = 3; bool done = 4; } message UserEnvelope { User user = 1; string error = 2; }
     message UserInput { string name = 1; bool done = 2; } message Id { int32 id = 1; } message Gone { int32 deleted = 1; }
     message New { UserInput input = 1; string email = 2; } message Change { int32 id = 1; UserInput changes = 2; string new_email = 3; string colour = 4; }`,
  );
  await rpc("CreateUser", { input: { name: "A", done: true }, email: "a" });

  expect(await rpc("ReadUser", { id: 1 })).toEqual({ user: { id: 1, name: "A", email: "a", done: true } });
  expect(await rpc("EditUser", { id: 1, changes: { done: false }, newEmail: "b" })).toEqual({
    user: { id: 1, name: "A", email: "b" },
  });
  expect(await rpc("EditUser", { id: 1, colour: "red" })).toMatchObject({ code: "unimplemented" });
  expect(await rpc("RemoveUser", { id: 1 })).toEqual({ deleted: 1 });
});

test("GetUsers is a list, whose numbered pages come in the order of their ids", async () => {
  const { rpc, post } = await serving(
    ["GetUser(User) returns (User)", "GetUsers(Query) returns (Users)"],
    `message User { int32 id = 1; } message Page { int32 page = 1; int32 limit = 2; int32 total_pages = 3; }
     message Query { Page pagination = 1; } message Users { repeated User users = 1; Page pagination = 2; }`,
  );
  const ids = [2, 8, 9, 10, 11, 1000, 1001];
  await post("/import", { data: { users: Object.fromEntries(ids.map((id) => [id, {}])) } });
  const pages = await Promise.all([1, 2, 3, 4].map((page) => rpc("GetUsers", { pagination: { page, limit: 2 } })));

  expect(pages.flatMap(({ users }) => users.map(({ id }) => id))).toEqual(ids);
  expect(pages[1].pagination).toEqual({ page: 2, limit: 2, totalPages: 4 });
});

test("a seeded record whose id is not its key is named", async () => {
  const { rpc, put } = await serving(["GetUser(User) returns (User)"], "message User { int32 id = 1; }");
  await put("/data/users/5", { id: 6 });

  expect((await rpc("GetUser", { id: 5 })).message).toContain('its id is "6", which is not its key');
});

test("a long mask, and many wide messages, are refused before they are worked on", async () => {
  const wide = Array.from({ length: 100 }, (_, n) => `int32 f${n} = ${n + 1};`).join(" ");
  const { rpc } = await serving(
    ["CreateUser(User) returns (User)", "UpdateUser(Change) returns (User)"],
    `message User { int32 id = 1; User n = 2; repeated Wide wide = 3; } message Wide { ${wide} }
     message Change { User user = 1; google.protobuf.FieldMask update_mask = 2; }`,
  );
  await rpc("CreateUser", {});

  expect((await rpc("UpdateUser", { user: { id: 1 }, updateMask: Array(8000).fill("n").join(".") })).message).toContain(
    "over 32 parts",
  );
  expect((await rpc("CreateUser", { wide: Array(5000).fill({}) })).message).toContain("--max-steps");
});

test("a list may be a stream", async () => {
  const workspace = await serving(
    ["ListUsers(google.protobuf.Empty) returns (stream User)"],
    "message User { string id = 1; }",
  );
  await workspace.post("/import", { data: { users: { a: {}, b: {} } } });
  const codec = { encode: () => Buffer.alloc(0), decode: (bytes) => bytes.subarray(2).toString() };

  expect(await workspace.call("/app.UserService/ListUsers", {}, { codec })).toMatchObject({
    code: 0,
    responses: ["a", "b"],
  });
});

test.each([
  ["GetUserByEmail(User) returns (User)", "something other than their key"],
  ["ListActiveUsers(google.protobuf.Empty) returns (Users)", "does not say which User records"],
  ["ListFriends(User) returns (Users)", "does not say which User records"],
  ["GetWeather(User) returns (Weather)", "share no key field"],
  ["DeleteUsers(Users) returns (Users)", "many records at once"],
  ["AddMember(User) returns (User)", "it is no Create"],
  ["UpdateUser(stream User) returns (User)", "takes a stream"],
  ["CreateUser(User) returns (Operation)", "does not hold the User"],
])("%s is not guessed at", async (rpc, reason) => {
  const { get } = await serving(
    ["GetUser(User) returns (User)", rpc],
    "message User { string id = 1; string email = 2; } message Users { repeated User users = 1; } message Weather { int32 heat = 1; } message Operation { string id = 1; }",
  );

  expect((await get("/schemas")).body.services[0].methods).toMatchObject([
    { emulated: true },
    { not_emulated: expect.stringContaining(reason) },
  ]);
});

test("one noun in two packages gets two collections", async () => {
  const fileOf = (scope) => [
    `${scope}.proto`,
    proto(["CreateUser(User) returns (User)"], "message User { string id = 1; }", scope),
  ];
  const { rpc, get } = await emulating(server, Object.fromEntries(["v1", "v2"].map(fileOf)));
  for (const scope of ["v1", "v2"])
    expect(await rpc(`/${scope}.UserService/CreateUser`, { id: "a" })).toEqual({ id: "a" });

  expect((await get("/data")).body.collections.map(({ name }) => name)).toEqual(["v1.users", "v2.users"]);
});
