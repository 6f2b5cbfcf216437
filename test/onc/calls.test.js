import { describe, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { authSys, callMessage, oncWorkspace, overTcp, overUdp, record, SHELF, xdr } from "../support/onc.js";
import { ownServer, sharedServer } from "../support/server.js";

const server = sharedServer();
const [FIND, ECHO, LIST, ADD, TITLE] = [1, 2, 3, 4, 5].map((procedure) => [SHELF, 1, procedure]);
const SORT = [SHELF, 3, 1];
const named = (procedure) => `SHELF/SHELF_V1/${procedure}`;
const PORTMAP = 100_000;

const PRICE = Buffer.from("4004000000000000", "hex");
const BOOK = xdr("Émile", 2, 2n ** 64n - 1n, PRICE, 0x01020000, 2, -1, 5, 0, 1);
const BOOK_JSON = {
  title: "Émile",
  kind: "POETRY",
  isbn: "18446744073709551615",
  price: 2.5,
  mark: "AQI=",
  ratings: [-1, 5],
  is_signed: true,
};

describe.each([
  ["tcp", overTcp],
  ["udp", overUdp],
])("over %s", (transport, open) => {
  test("a call is matched, answered, logged and verified", async () => {
    const workspace = await oncWorkspace(server, [
      {
        method: "536871065/0x1/2",
        match_conditions: { kind: "POETRY", isbn: { $gt: 5 } },
        template: true,
        response: "{{ request }}",
      },
    ]);
    const client = await open(workspace.onc);

    expect(await client.call(ECHO, BOOK, { auth: authSys("box", 1000, 100, [4, 24]) })).toMatchObject({
      status: "SUCCESS",
      rest: BOOK,
    });
    expect(await workspace.requests()).toMatchObject([
      {
        method: named("ECHO"),
        transport: `onc-${transport}`,
        metadata: { flavor: "AUTH_SYS", machine: "box", uid: "1000", gid: "100", gids: ["4", "24"] },
        request: BOOK_JSON,
        response: BOOK_JSON,
        status: { name: "OK" },
      },
    ]);
    const expectation = { method: `${SHELF}/1/2`, match_metadata: { uid: 1000 }, count: { exactly: 1 } };
    expect((await workspace.post("/verify", expectation)).body.ok).toBe(true);
  });

  test("procedure 0 answers by itself, for a declared program and for a mocked one", async () => {
    const workspace = await oncWorkspace(server, [{ method: "7/2/1" }]);
    const client = await open(workspace.onc);
    for (const target of [
      [SHELF, 1, 0],
      [SHELF, 3, 0],
      [7, 2, 0],
    ])
      expect(await client.call(target)).toMatchObject({ status: "SUCCESS", rest: xdr() });
    expect((await workspace.post("/verify", { no_misses: true })).body.ok).toBe(true);
  });

  test.each([
    ["program", [[77, 1, 0]], "PROG_UNAVAIL", [], "no program 77; it has SHELF (536871065)"],
    ["version", [[SHELF, 2, 1], [9]], "PROG_MISMATCH", [1, 3], "no version 2 of SHELF (536871065); it has 1, 3"],
    ["procedure", [[SHELF, 1, 99]], "PROC_UNAVAIL", [], "No mock for SHELF/SHELF_V1/99"],
    ["request", [FIND, [8]], "PROC_UNAVAIL", [], "value should be 7, but is 8"],
    ["short argument", [FIND], "GARBAGE_ARGS", [], "at value: the message ends too soon"],
    ["long argument", [FIND, [7, 7]], "GARBAGE_ARGS", [], "followed by 4 more bytes"],
    [
      "length",
      [ECHO, [0xffff_fff0]],
      "GARBAGE_ARGS",
      [],
      "at title: its length is 4294967280, and the schema allows 20",
    ],
    ["enum", [ECHO, ["a", 9]], "GARBAGE_ARGS", [], "at kind: 9 is no value of genre"],
    ["RPC version", [FIND, [7], { rpc: 3 }], "RPC_MISMATCH", [2, 2], "version 3 of RPC"],
    ["flavor", [FIND, [7], { auth: xdr(6, 0) }], "AUTH_ERROR", [2], "flavor 6"],
    ["credential", [FIND, [7], { auth: xdr(1, 4, 0) }], "AUTH_ERROR", [1], "AUTH_SYS credential is malformed"],
    ["credential's length", [FIND, [7], { auth: xdr(1, 0x7fff_0000) }], "AUTH_ERROR", [1], "may have 400"],
  ])("a wrong %s gets the protocol's refusal, and the log says why", async (_what, call, name, rest, why) => {
    const workspace = await oncWorkspace(server, [{ method: named("FIND"), match_conditions: { value: 7 } }]);

    expect(await (await open(workspace.onc)).call(...call)).toMatchObject({ status: name, rest: xdr(rest) });
    expect(await workspace.requests()).toMatchObject([
      { matched: false, status: { name, message: expect.stringContaining(why) } },
    ]);
  });

  test("the portmapper lists and finds the workspace's programs, and takes no registration or call", async () => {
    const workspace = await oncWorkspace(server, [{ method: "7/2/1" }]);
    const client = await open(workspace.onc);
    const port = Number(workspace.onc.split(":")[1]);
    const ask = async (version, procedure, ...args) => (await client.call([PORTMAP, version, procedure], args)).rest;

    const pairs = [
      [PORTMAP, 2],
      [PORTMAP, 3],
      [PORTMAP, 4],
      [SHELF, 1],
      [SHELF, 3],
      [7, 2],
    ];
    expect(await ask(2, 4)).toEqual(
      xdr(
        pairs.flatMap((pair) => [1, ...pair, 6, port, 1, ...pair, 17, port]),
        0,
      ),
    );
    expect(await ask(2, 3, SHELF, 1, 17, 0)).toEqual(xdr(port));
    expect(await ask(2, 1, 8, 1, 6, 2000)).toEqual(xdr(0));
    expect(await ask(2, 3, 8, 1, 6, 0)).toEqual(xdr(0));
    expect(await ask(4, 3, 7, 2, "tcp", "", "")).toEqual(xdr(`127.0.0.1.${port >> 8}.${port & 255}`));
    expect(await ask(4, 9, 7, 3, "tcp", "", "")).toEqual(xdr(""));
    expect((await client.call([PORTMAP, 2, 5], [7, 2, 1, 0])).status).toBe("PROC_UNAVAIL");
    expect(await workspace.requests("?method=7/2/1")).toEqual([]);
  });
});

test.each([
  ["a union's arm implies its case", FIND, [1], { days: 3 }, [2, 3]],
  ["a union's default is void", FIND, [1], { status: "MISSING" }, [1]],
  ["what is left out is zero", FIND, [1], { item: { title: "a" } }, [0, "a", 1, 0n, 0n, 0, 0, 0, 0]],
  ["a linked list is a list", LIST, [], { value: [{ title: "a" }, { title: "b" }] }, [1, "a", 1, "b", 0]],
  [
    "or is nested as declared",
    LIST,
    [],
    { value: { title: "a", next: { title: "b", next: null } } },
    [1, "a", 1, "b", 0],
  ],
  ["a string can be any bytes", TITLE, [1], { value: { $bytes: "/w==" } }, [1, 0xff00_0000]],
])("%s", async (_what, target, args, response, result) => {
  const workspace = await oncWorkspace(server, [{ method: target.join("/"), response }]);
  expect((await (await overTcp(workspace.onc)).call(target, args)).rest).toEqual(xdr(result));
});

test.each([
  ["PROG_UNAVAIL", undefined, "PROG_UNAVAIL", []],
  ["PROG_MISMATCH", undefined, "PROG_MISMATCH", [1, 3]],
  ["PROG_MISMATCH", [{ low: 4, high: 5 }], "PROG_MISMATCH", [4, 5]],
  ["garbage_args", undefined, "GARBAGE_ARGS", []],
  ["SYSTEM_ERR", undefined, "SYSTEM_ERR", []],
  ["RPC_MISMATCH", undefined, "RPC_MISMATCH", [2, 2]],
  ["AUTH_ERROR", undefined, "AUTH_ERROR", [1]],
  ["AUTH_TOOWEAK", undefined, "AUTH_ERROR", [5]],
])("a mock can refuse with %s %j", async (code, details, status, rest) => {
  const workspace = await oncWorkspace(server, [{ method: "SHELF/*", error: { code, details } }]);
  expect(await (await overTcp(workspace.onc)).call(LIST)).toMatchObject({ status, rest: xdr(rest) });
});

test.each([
  [{ method: named("FINT") }, "did you mean FIND?"],
  [{ method: "OTHER/1/1" }, 'No schema declares the program "OTHER"'],
  [{ method: "SHELF/FIND" }, "PROGRAM/VERSION/PROCEDURE"],
  [{ method: named("FIND"), protocol: undefined }, 'needs "protocol": "onc"'],
  [{ method: named("ECHO"), response: { titel: "a" } }, "did you mean title?"],
  [{ method: named("ECHO"), response: { title: "é".repeat(11) } }, "at most 20 bytes"],
  [{ method: named("ECHO"), response: { mark: "AQID" } }, "must be 2 bytes"],
  [{ method: named("ECHO"), response: { ratings: [1, 2, 3, 4] } }, "a list of at most 3"],
  [{ method: named("ECHO"), response: { isbn: -1 } }, "from 0 to 18446744073709551615"],
  [{ method: named("ECHO"), match_conditions: { kind: "NOVELL" } }, "did you mean NOVEL?"],
  [{ method: named("FIND"), response: { status: "LENT", item: {} } }, "holds days, not item"],
  [{ method: "7/1/1", response: { hex: "abcd" } }, "units of 4 bytes"],
  [{ method: named("FIND"), error: { code: "NOT_FOUND" } }, "one of ONC RPC's refusals"],
  [{ method: named("FIND"), headers: { a: "b" } }, "has no headers"],
  [{ method: named("FIND"), fault: "goaway" }, "onc has no fault goaway"],
  [{ method: named("FIND"), stream: [] }, "answers with one message"],
])("the mock %j is refused", async (mock, why) => {
  const { status, body } = await (await oncWorkspace(server)).post("/mocks", { protocol: "onc", ...mock });
  expect([status, body.error.message]).toEqual([400, expect.stringContaining(why)]);
});

test("with no schema, both sides are hex", async () => {
  const mock = { method: "7/1/1", match_conditions: { hex: "0000002A" }, response: { hex: "00000001 00000002" } };
  const workspace = await oncWorkspace(server, [mock], {});
  expect((await (await overTcp(workspace.onc)).call([7, 1, 1], [42])).rest).toEqual(xdr(1, 2));
  expect(await workspace.requests()).toMatchObject([
    { request: { hex: "0000002a" }, response: { hex: "0000000100000002" } },
  ]);
});

test("several arguments, state and data work as for any call", async () => {
  const total = { put: "sums", key: "all", value: "{{ data.sums[?'all'].orValue(0) + request.arg1 + request.arg2 }}" };
  const workspace = await oncWorkspace(server, [
    { method: named("ADD"), template: true, effects: [total], response: { value: "{{ saved }}" } },
    { method: named("ADD"), times: 1, error: { code: "SYSTEM_ERR" } },
  ]);
  const client = await overTcp(workspace.onc);
  for (const _ of [1, 2, 3]) await client.call(ADD, [5, -2]);
  expect(client.replies).toMatchObject([{ status: "SYSTEM_ERR" }, { rest: xdr(3) }, { rest: xdr(6) }]);
});

test("generate makes up a success, under what the mock gives", async () => {
  const workspace = await oncWorkspace(server, [
    { method: named("FIND"), generate: true, response: { item: { title: "Mine" } } },
    { method: "*", generate: true },
  ]);
  const client = await overTcp(workspace.onc);
  await client.call(FIND, [1]);
  await client.call(LIST);
  const [list, found] = (await workspace.requests()).map(({ response }) => response);
  expect(found).toMatchObject({ status: "FOUND_OK", item: { title: "Mine", isbn: expect.stringMatching(/^[1-9]/) } });
  expect(list.value[0].title).not.toBe("");
});

test("a list of 50,000 links is no depth, though it is read in another process", async () => {
  const mock = {
    method: "SHELF/SHELF_V3/SORT",
    match_conditions: { value: { $size: 50_000 } },
    response: { value: [] },
  };
  const client = await overTcp((await oncWorkspace(server, [mock])).onc);
  const list = Buffer.concat([...Array(50_000).fill(xdr(1, "a")), xdr(0)]);
  expect(await client.call(SORT, [list])).toMatchObject({ status: "SUCCESS", rest: xdr(0) });
});

test("calls on one connection run side by side, in fragments of any size", async () => {
  const workspace = await oncWorkspace(server, [
    { method: named("LIST"), fault: "hang" },
    { method: named("ECHO"), template: true, response: "{{ request }}" },
  ]);
  const client = await overTcp(workspace.onc);
  client.call(LIST);
  const inBytes = (message) => {
    const fragments = [...message].flatMap((byte) => [xdr(1), Buffer.of(byte), xdr(0)]);
    for (const byte of Buffer.concat([...fragments, record(xdr())])) client.socket.write(Buffer.of(byte));
  };
  expect((await client.exchange(callMessage(ECHO, BOOK), inBytes)).rest).toEqual(BOOK);
  const replies = await Promise.all(Array.from({ length: 300 }, () => client.call(ECHO, BOOK)));
  expect(replies.filter(({ rest }) => rest.equals(BOOK))).toHaveLength(300);
  client.socket.destroy();
  await expect
    .poll(() => workspace.requests(`?method=${named("LIST")}`))
    .toMatchObject([{ status: { name: "CANCELLED" } }]);
});

test("a caller that has closed its side still gets its reply", async () => {
  const client = await overTcp((await oncWorkspace(server, [{ method: named("LIST"), delay_ms: 20 }])).onc);
  const reply = await client.exchange(callMessage(LIST), (message) => client.socket.end(record(message)));
  expect(reply.status).toBe("SUCCESS");
  await client.closed;
});

test("close_connection closes it, and malformed_message gives a result that cannot be read", async () => {
  const workspace = await oncWorkspace(server, [
    { method: named("FIND"), fault: "malformed_message" },
    { method: named("LIST"), fault: "close_connection" },
  ]);
  const client = await overTcp(workspace.onc);
  expect((await client.call(FIND, [1])).rest).toHaveLength(3);
  client.call(LIST);
  await client.closed;
  expect(client.replies).toHaveLength(1);
});

test("a retransmission is answered again and not counted again, also while the call is open", async () => {
  const sequence = [1, 2, 3].map((value) => ({ response: { value } }));
  const workspace = await oncWorkspace(server, [{ method: named("ADD"), delay_ms: 100, sequence }]);
  const [client, other] = [await overUdp(workspace.onc), await overUdp(workspace.onc)];
  const message = callMessage(ADD, [1, 1], { xid: 5 });
  client.socket.send(message);

  expect((await client.exchange(message)).rest).toEqual(xdr(1));
  expect((await client.exchange(message)).rest).toEqual(xdr(1));
  expect((await client.call(ADD, [1, 2], { xid: 5 })).rest).toEqual(xdr(2));
  expect((await other.exchange(message)).rest).toEqual(xdr(3));
  expect(await workspace.requests()).toHaveLength(3);
});

test("a result too large for a datagram is SYSTEM_ERR over UDP", async () => {
  const workspace = await oncWorkspace(server, [{ method: named("TITLE"), response: { value: "x".repeat(70_000) } }]);
  expect((await (await overUdp(workspace.onc)).call(TITLE, [1])).status).toBe("SYSTEM_ERR");
  expect((await workspace.requests())[0].status.message).toContain("too many for UDP");
  expect((await (await overTcp(workspace.onc)).call(TITLE, [1])).rest).toHaveLength(70_004);
});

describe("limits", () => {
  test.each([
    ["one mark", (call) => xdr(0xffff_ffff, call)],
    ["marks that add up", (call) => xdr(call.length, call, Array(3).fill(xdr(600, Buffer.alloc(600))))],
  ])("a record that is too long by %s is refused, logged, and ends the connection", async (_how, marked) => {
    const workspace = await oncWorkspace(await ownServer({ maxMessageBytes: 1000 }), [{ method: named("LIST") }]);
    const client = await overTcp(workspace.onc);
    const reply = await client.exchange(callMessage(LIST), (call) => client.socket.write(marked(call)));
    expect(reply.status).toBe("SYSTEM_ERR");
    await client.closed;
    expect((await workspace.requests())[0].status.message).toContain("(--max-message-bytes)");
  });

  test.each([
    ["a mark alone", xdr(0xffff_ffff)],
    ["HTTP", Buffer.from("GET / HTTP/1.1\r\n\r\n")],
    ["a reply", record(xdr(1, 1, 0, 0, 0, 0))],
    ["a record that never ends", xdr(0x8000_0100, 1, 0)],
    ["empty fragments", xdr(0, 0, 0)],
  ])("%s closes the connection", async (_what, bytes) => {
    const client = await overTcp((await oncWorkspace(await ownServer({ maxReceiveMs: 300 }))).onc);
    client.socket.write(bytes);
    await client.closed;
    expect(client.replies).toEqual([]);
  });

  test("nesting is bounded by --max-depth", async () => {
    const workspace = await oncWorkspace(server, [{ method: named("ECHO") }]);
    const nested = Array(2000).fill(xdr("a", 1, 0n, 0n, 0, 0, 1));
    expect((await (await overTcp(workspace.onc)).call(ECHO, nested)).status).toBe("SYSTEM_ERR");
    expect((await workspace.requests())[0].status.message).toContain("(--max-depth)");
  });
});

test("a port serves its own workspace alone, and closes with it", async () => {
  const [mine, other] = [await oncWorkspace(server, [{ method: "7/1/1" }]), await oncWorkspace(server)];
  expect((await (await overTcp(other.onc)).call([7, 1, 1])).status).toBe("PROG_UNAVAIL");
  const client = await overTcp(mine.onc);
  bodyOf(await mine.delete());
  await client.closed;
  await expect(overTcp(mine.onc)).rejects.toThrow("ECONNREFUSED");
});

test("gRPC and ONC RPC share a workspace, each on its port", async () => {
  const workspace = await server.workspace({ onc_port: true, dedicated_port: true });
  await workspace.mock([
    { method: "*", error: { code: "ABORTED" } },
    { protocol: "onc", method: "7/1/1" },
  ]);
  const client = await overTcp(workspace.created.onc_endpoint);
  expect([(await client.call([7, 1, 1])).status, (await client.call([7, 1, 2])).status]).toEqual([
    "SUCCESS",
    "PROC_UNAVAIL",
  ]);
  expect((await workspace.call("/a.S/M")).code).toBe(10);
  expect(workspace.created.onc_endpoint).not.toBe(workspace.endpoint);
});

test.each([
  [named("FINT"), "did you mean FIND?"],
  ["SHELVE/1/1", "No schema declares the program"],
  ["SHELF/SHELF_V1/*", "wildcard"],
])("that %s was never called is refused, and not passed", async (method, why) => {
  const { status, body } = await (await oncWorkspace(server)).post("/verify", { method, count: { exactly: 0 } });
  expect([status, body.error.message]).toEqual([400, expect.stringContaining(why)]);
});
