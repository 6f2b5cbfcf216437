import { describe, expect, test } from "vitest";
import { seededRandom } from "../../src/base/random.js";
import { bodyOf } from "../support/api.js";
import { emulating, LIBRARY, LIBRARY_FILES } from "../support/emulation.js";
import { ownServer, sharedServer } from "../support/server.js";

const server = sharedServer();
const EMULATE = { method: `/${LIBRARY}/*`, emulate: true };
const library = (mocks = [EMULATE], on = server) => emulating(on, LIBRARY_FILES, LIBRARY, mocks);
const parent = "shelves/s";
const name = "shelves/s/books/b";
const failure = (code, part) => ({ code, message: expect.stringContaining(part) });
const OPERATIONS = "/google.longrunning.Operations";

async function withBook(book = {}, mocks = undefined) {
  const workspace = await library(mocks);
  const created = await workspace.rpc("CreateBook", { parent, book_id: "b", book: { title: "T", ...book } });
  const update = (changes, update_mask) => workspace.rpc("UpdateBook", { book: { name, ...changes }, update_mask });
  return { ...workspace, created, update };
}

describe("Create", () => {
  test("names the resource, sets what is the server's to set, and hides what is input only", async () => {
    const { rpc, created, get } = await withBook({ name: "else/where", loans: 9, state: "INACTIVE", secret: "s" });

    expect(created).toEqual({
      name,
      title: "T",
      state: "ACTIVE",
      etag: expect.any(String),
      createTime: created.updateTime,
      updateTime: expect.stringMatching(/Z$/),
    });
    expect(await rpc("GetBook", { name })).toEqual(created);
    expect((await get(`/data/books/${name}`)).body).toMatchObject({
      name,
      secret: "s",
      create_time: created.createTime,
    });
  });

  test("makes up ids that no record has, even after a delete", async () => {
    const { rpc, put } = await library();
    await put(`/data/books/${parent}/books/2`, { title: "seeded" });
    const create = async () => (await rpc("CreateBook", { parent, book: { title: "T" } })).name;

    expect([await create(), await create()]).toEqual([`${parent}/books/1`, `${parent}/books/3`]);
    await rpc("DeleteBook", { name: `${parent}/books/3` });
    expect(await create()).toBe(`${parent}/books/4`);
  });

  test("of many at once with one id, one succeeds", async () => {
    const { rpc } = await library();
    const outcomes = await Promise.all(
      Array.from({ length: 30 }, () => rpc("CreateBook", { parent, book_id: "b", book: { title: "T" } })),
    );

    expect(outcomes.filter(({ code }) => code === "already_exists")).toHaveLength(29);
  });

  test.each([
    [{ book: { title: "T" } }, "parent is required"],
    [{ parent }, "book is required"],
    [{ parent, book: { isbn: "1" } }, "book.title is required"],
    [{ parent: "rooms/r", book: { title: "T" } }, "parent must look like shelves/{shelf}"],
    [{ parent: "shelves/-", book: { title: "T" } }, "cannot be created under"],
    [{ parent, book_id: "a/b", book: { title: "T" } }, "cannot be an id"],
    [{ parent, book_id: "a\0", book: { title: "T" } }, "NUL"],
    [{ parent, book_id: "x".repeat(2000), book: { title: "T" } }, "at most 1500 bytes"],
  ])("refuses bad request %#, and stores nothing", async (request, message) => {
    const { rpc, get } = await library();

    expect(await rpc("CreateBook", request)).toEqual(failure("invalid_argument", message));
    expect((await get("/data")).body.collections).toEqual([]);
  });

  test("with validate_only stores nothing", async () => {
    const { rpc } = await library();

    expect(await rpc("CreateBook", { parent, book_id: "b", book: { title: "T" }, validate_only: true })).toMatchObject({
      name,
    });
    expect(await rpc("GetBook", { name })).toEqual(failure("not_found", name));
  });
});

describe("Get", () => {
  test("reads a seeded record in either spelling, and says which one does not fit", async () => {
    const { rpc, put } = await library();
    await put(`/data/books/${name}`, { author: { givenName: "A", family_name: "B" }, pages: 3 });
    await put(`/data/books/${name}2`, { titel: "T" });

    expect(await rpc("GetBook", { name })).toEqual({ name, author: { givenName: "A", familyName: "B" }, pages: "3" });
    expect(await rpc("GetBook", { name: `${name}2` })).toEqual(
      failure("internal", `"${name}2" in books is no Book at /titel`),
    );
  });

  test("tells a malformed name from a missing one", async () => {
    const { rpc } = await library();

    expect(await rpc("GetBook", { name: "b" })).toEqual(
      failure("invalid_argument", "looks like shelves/{shelf}/books/{book}"),
    );
    expect(await rpc("GetBook", {})).toEqual(failure("invalid_argument", "name is required"));
  });

  test("finds a singleton that nothing created", async () => {
    const { rpc } = await library();
    const settings = { name: `${parent}/settings` };

    expect(await rpc("GetSettings", settings)).toEqual(settings);
    await rpc("UpdateSettings", { settings: { ...settings, locked: true } });
    expect(await rpc("GetSettings", settings)).toEqual({ ...settings, locked: true });
  });
});

describe("Update", () => {
  const before = {
    author: { givenName: "A", familyName: "B" },
    labels: { myKey: "1", "a.b": "2" },
    tags: ["x"],
    pages: "3",
    notes: { n: 1 },
  };
  const sent = { title: "New", author: { givenName: "C" }, labels: { myKey: "9" }, minutes: 5, notes: { m: 2 } };

  test.each([
    ["title", { title: "New" }],
    ["author", { author: { givenName: "C" } }],
    ["author.givenName", { author: { givenName: "C", familyName: "B" } }],
    ["book.author.family_name", { author: { givenName: "A" } }],
    ["tags", { tags: undefined }],
    ["labels", { labels: { myKey: "9" } }],
    ["labels.myKey", { labels: { myKey: "9", "a.b": "2" } }],
    ["labels.`a.b`", { labels: { myKey: "1" } }],
    ["notes.m", { notes: { n: 1, m: 2 } }],
    ["minutes", { minutes: 5, pages: undefined }],
    ["state,createTime,name", {}],
    ["*", { ...sent, tags: undefined, pages: undefined }],
    [undefined, { ...sent, author: { givenName: "C", familyName: "B" }, pages: undefined }],
  ])("with the mask %s changes just that", async (mask, changes) => {
    const { update, created, rpc } = await withBook({ ...before, isbn: "1" });
    const updated = await update(sent, mask);

    expect(updated).toEqual({ ...created, ...changes, etag: updated.etag, updateTime: updated.updateTime });
    expect(updated.etag).not.toBe(created.etag);
    expect(await rpc("GetBook", { name })).toEqual(updated);
  });

  test.each([
    [{}, "titel", "invalid_argument", "did you mean title?"],
    [{}, "tags.0", "invalid_argument", "can only be set whole"],
    [{}, "labels.*", "invalid_argument", "wildcard"],
    [{}, "title", "invalid_argument", "title is required"],
    [{ isbn: "2" }, "isbn", "invalid_argument", "isbn is immutable"],
    [{ title: "New", etag: "old" }, "title", "aborted", "out of date"],
    [{ name: `${name}2` }, "title", "not_found", "was not found"],
  ])("refuses %j with the mask %s, and changes nothing", async (changes, mask, code, message) => {
    const { update, created, rpc } = await withBook({ isbn: "1" });

    expect(await update(changes, mask)).toEqual(failure(code, message));
    expect(await rpc("GetBook", { name })).toEqual(created);
  });

  test("with allow_missing creates", async () => {
    const { rpc } = await library();

    expect(await rpc("UpdateBook", { book: { name, title: "T" }, allow_missing: true })).toMatchObject({
      name,
      state: "ACTIVE",
    });
  });
});

describe("List", () => {
  async function pagesOf({ rpc }, request, sizeOf) {
    const pages = [];
    do pages.push(await rpc("ListBooks", { ...request, page_size: sizeOf(), page_token: pages.at(-1)?.nextPageToken }));
    while (pages.at(-1).nextPageToken);
    return pages;
  }

  test.each([1, 2, 3])("pages of any sizes hold each book of the parent once, in order (seed %i)", async (seed) => {
    const random = seededRandom(seed);
    const pick = (items) => items[Math.floor(random() * items.length)];
    const shelves = ["s", "s0", "s-", "S", "é", "😀"];
    const names = Array.from(
      { length: 60 },
      (_, n) => `shelves/${pick(shelves)}/books/${pick(["", "Z", "~", "ｚ", "😀"])}${n}`,
    );
    const workspace = await library();
    bodyOf(await workspace.post("/import", { data: { books: Object.fromEntries(names.map((each) => [each, {}])) } }));

    for (const shelf of [...shelves, "-", "none"]) {
      const expected = names.filter((each) => shelf === "-" || each.startsWith(`shelves/${shelf}/`));
      const pages = await pagesOf(workspace, { parent: `shelves/${shelf}` }, () => pick([1, 2, 7, 10]));
      expect(pages.flatMap(({ books = [] }) => books.map((book) => book.name))).toEqual(
        expected.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))),
      );
      expect(pages.at(-1).totalSize ?? 0).toBe(expected.length);
      expect(pages.slice(1).every(({ books }) => books.length > 0)).toBe(true);
    }
  });

  test("a token survives the deletion of its last record, and belongs to one list", async () => {
    const { rpc } = await library();
    for (const book_id of "abc") await rpc("CreateBook", { parent, book_id, book: { title: book_id } });
    const { nextPageToken: page_token } = await rpc("ListBooks", { parent, page_size: 1 });
    await rpc("DeleteBook", { name: `${parent}/books/a` });

    expect((await rpc("ListBooks", { parent, page_token })).books.map(({ title }) => title)).toEqual(["b", "c"]);
    expect((await rpc("ListBooks", { parent, page_token, skip: 1 })).books.map(({ title }) => title)).toEqual(["c"]);
    expect(await rpc("ListBooks", { parent: "shelves/t", page_token })).toEqual(
      failure("invalid_argument", "not from this list"),
    );
  });

  test.each([
    [{ filter: 'title="T"' }, "unimplemented", "does not implement filter"],
    [{ order_by: "title" }, "unimplemented", "does not implement order_by"],
    [{ page_size: -1 }, "invalid_argument", "must not be negative"],
    [{ page_token: "nonsense" }, "invalid_argument", "not from this list"],
  ])("with %j gives an error and no list", async (request, code, message) => {
    expect(await (await withBook()).rpc("ListBooks", { parent, ...request })).toEqual(failure(code, message));
  });
});

describe("Delete and operations", () => {
  test("an operation is done, holds its result, and can be fetched, listed and deleted", async () => {
    const { rpc } = await library();
    const operation = await rpc("CreateShelf", { shelf_id: "s", shelf: { theme: "x" } });

    expect(operation).toEqual({
      name: "operations/1",
      done: true,
      response: { "@type": "type.googleapis.com/library.v1.Shelf", name: parent, theme: "x" },
      metadata: { "@type": "type.googleapis.com/library.v1.Progress", target: parent, verb: "create" },
    });
    const named = { name: operation.name };
    for (const verb of ["Get", "Wait"]) expect(await rpc(`${OPERATIONS}/${verb}Operation`, named)).toEqual(operation);
    expect(await rpc(`${OPERATIONS}/ListOperations`, {})).toEqual({ operations: [operation] });
    expect(await rpc(`${OPERATIONS}/DeleteOperation`, named)).toEqual({});
    expect(await rpc(`${OPERATIONS}/GetOperation`, named)).toMatchObject({ code: "not_found" });
  });

  test("a parent with children goes only by force, and takes just its own", async () => {
    const { rpc, get } = await withBook();
    await rpc("CreateShelf", { shelf_id: "s" });
    await rpc("UpdateSettings", { settings: { name: `${parent}/settings`, locked: true } });
    await rpc("CreateBook", { parent: "shelves/s2", book: { title: "T" } });

    expect(await rpc("DeleteShelf", { name: parent })).toEqual(failure("failed_precondition", name));
    expect(await rpc("DeleteShelf", { name: parent, force: true })).toMatchObject({
      done: true,
      response: { "@type": "type.googleapis.com/google.protobuf.Empty" },
    });
    expect((await get("/data")).body.collections).toMatchObject([{ name: "books", count: 1 }, { name: "operations" }]);
  });

  test("a second delete is NOT_FOUND, unless it allows that; an old etag is ABORTED", async () => {
    const { rpc, created } = await withBook();

    expect(await rpc("DeleteBook", { name, etag: "old" })).toMatchObject({ code: "aborted" });
    expect(await rpc("DeleteBook", { name, etag: created.etag })).toEqual({});
    expect(await rpc("DeleteBook", { name })).toMatchObject({ code: "not_found" });
    expect(await rpc("DeleteBook", { name, allow_missing: true })).toEqual({});
  });
});

describe("beside mocks", () => {
  const GET = `/${LIBRARY}/GetBook`;
  const outage = { method: GET, times: 1, error: { code: "UNAVAILABLE" } };

  test.each([
    ["a wildcard", [outage, EMULATE]],
    ["a newer mock of the same method", [EMULATE, outage, { method: GET, emulate: true }]],
  ])("an ordinary mock outranks %s that emulates", async (_, mocks) => {
    const { rpc, created } = await withBook({}, mocks);

    expect([await rpc("GetBook", { name }), await rpc("GetBook", { name })]).toEqual([
      { code: "unavailable" },
      created,
    ]);
  });

  test("a custom method can be mocked over the same records", async () => {
    const effects = [
      { put: "books", key: "{{ request.name }}", value: { title: "{{ data.books[request.name].title }}", loans: 1 } },
    ];
    const { rpc } = await withBook({}, [EMULATE, { method: `/${LIBRARY}/LendBook`, template: true, effects }]);
    await rpc("LendBook", { name });

    expect(await rpc("GetBook", { name })).toEqual({ name, title: "T", loans: 1 });
  });

  test("effects follow an emulated method only when it succeeds", async () => {
    const effects = [{ put: "audit", key: "{{ size(data.audit) }}", value: "{{ saved.name }}" }];
    const { rpc, get } = await withBook({}, [
      { method: `/${LIBRARY}/CreateBook`, emulate: true, template: true, effects },
    ]);
    await rpc("CreateBook", { parent, book_id: "b", book: { title: "again" } });

    expect((await get("/data/audit")).body.records).toEqual([{ key: "0", value: name }]);
  });

  test("the log, explain, a miss and the schema all say what emulation does", async () => {
    const { rpc, post, get, requests } = await withBook();
    const explain = async (book_id) =>
      (await post("/explain", { method: `/${LIBRARY}/CreateBook`, request: { parent, book_id, book: { title: "T" } } }))
        .body;

    expect(await requests()).toMatchObject([
      { emulated: true, matched: true, effects: [{ put: "books", key: name, value: { title: "T" } }] },
    ]);
    expect(await explain("c")).toMatchObject({ emulated: true, effects: [{ put: "books", key: `${parent}/books/c` }] });
    expect((await explain("b")).message).toContain("ALREADY_EXISTS");
    expect((await get("/data/books")).body.count).toBe(1);
    expect(await rpc("LendBook", { name })).toEqual(failure("unimplemented", "not emulated: it is no Create, Get"));
    const { methods } = (await get("/schemas")).body.services.find((service) => service.name === LIBRARY);
    expect(methods.find(({ method }) => method === GET)).toMatchObject({
      emulated: true,
      collection: "books",
      key: "shelves/{shelf}/books/{book}",
    });
    expect(methods.at(-1)).toMatchObject({ emulated: false, not_emulated: expect.any(String) });
  });

  test("--emulate takes what mocks miss, and --generate what it cannot", async () => {
    const mocks = [{ method: GET, match_conditions: { name: "special" }, response: { title: "mocked" } }];
    const { rpc, post } = await library(mocks, await ownServer({ emulate: true, generate: true }));
    const created = await rpc("CreateBook", { parent, book_id: "b", book: { title: "T" } });

    expect([await rpc("GetBook", { name }), await rpc("GetBook", { name: "special" })]).toEqual([
      created,
      { title: "mocked" },
    ]);
    expect((await rpc("LendBook", { name })).title).toEqual(expect.any(String));
    expect((await post("/explain", { method: GET, request: { name } })).body).toMatchObject({
      mock_id: null,
      emulated: true,
      effects: [],
    });
  });

  test("a mock with nothing to emulate gets a warning, and one with a reply of its own is refused", async () => {
    const { post } = await library([]);

    for (const method of [`/${LIBRARY}/LendBook`, "/no.Schema/*"])
      expect((await post("/mocks", { method, emulate: true })).body.warnings[0].message).toContain(
        "nothing to emulate",
      );
    expect((await post("/mocks", { method: GET, emulate: true, response: {} })).body.error.pointer).toBe("/response");
  });
});
