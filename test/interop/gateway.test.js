// The same requests go to a real grpc-gateway in front of a workspace, and to that workspace's own REST.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, expect, test } from "vitest";
import { notesWorkspace, sendRest } from "../support/notes.js";
import { goCommandsFolder } from "./client-paths.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
let gateway;
let urls;
beforeAll(async () => {
  const { endpoint } = await notesWorkspace(server, { dedicated_port: true });
  gateway = spawn(join(goCommandsFolder, "gateway"), ["--endpoint", endpoint], { stdio: ["pipe", "pipe", "inherit"] });
  await once(gateway, "spawn");
  const [address] = await once(createInterface({ input: gateway.stdout }), "line");
  urls = [`http://${address}`, `http://${endpoint}`];
});
afterAll(() => gateway.stdin.end());

const COMPARED_HEADERS = /^(content-type|www-authenticate|grpc-metadata-(?!content-type|date|grpc-).*)$/;

/** The gateway's answer, and then Stubwire's. A JSON body is a list of its lines, since a stream has several. */
function askBoth(line, body, headers) {
  return Promise.all(
    urls.map(async (url) => {
      const { status, text, headers: all } = await sendRest(url, line, body, headers);
      const isJson = all["content-type"] === "application/json";
      return {
        status,
        body: isJson || text === "" ? text.split("\n").filter(Boolean).map(JSON.parse) : text,
        headers: Object.entries(all).filter(([name]) => text !== "" && COMPARED_HEADERS.test(name)),
      };
    }),
  );
}

const note = { title: "t", fullText: "x", author: { birth_year: 1815 }, readers: [{}], labels: { a: "b" } };
const STATUSES = [499, 500, 400, 504, 404, 409, 403, 429, 400, 409, 400, 501, 500, 503, 500, 401];

test.each([
  [200, "GET /v1/notes/a"],
  [200, "GET /v1/notes/"],
  [200, "GET /v1/notes/a%20b+%C3%A9%25"],
  [200, "GET /v1/notes/a:unknown"],
  [200, "GET /v1/notes/latest"],
  [200, "GET /v1/notes/a:similar"],
  [200, "GET /v1/notes/a:b:similar"],
  [200, "GET /v1/folders/f/notes/n%201"],
  [200, "GET /v1/files/a/b/c.txt"],
  [200, "GET /v1/files"],
  [200, "GET /v1/trees/a/b/leaves/3"],
  [200, "GET /v1/authors/Ada/colors/RED"],
  [200, "GET /v1/authors/Ada/colors/2?note.author.birthYear=1815"],
  [200, "GET /v1/tags/a,b"],
  [200, "GET /api/v1/users/9007199254740993"],
  [200, "OPTIONS /v1/reports/a"],
  [200, "DELETE /v1/notes/a"],
  [200, "GET /v1/notes?size=-3&big=%2B12&page_number=007&ratio=.5"],
  [200, "GET /v1/notes?pageNumber=2&alias=x&name=a+b%26c"],
  [200, "GET /v1/notes?renamed=x&ratio=-inf&flag=T"],
  [200, "GET /v1/notes?flag=0&ratio=1e3&cursor="],
  [200, "GET /v1/notes?token=-_8%3D"],
  [200, "GET /v1/notes?tags=a&tags=b,c&tags"],
  [200, "GET /v1/notes?color=BLUE&colors=1&colors=BLUE"],
  [200, "GET /v1/notes?counts[a]=1&counts%5Bb.c%5D=2&note.labels[x]=y"],
  [200, "GET /v1/notes?note.title=t&note.author.name=Ada"],
  [200, "GET /v1/notes?since=2030-01-31T12:00:00.5%2B02:00&within=1.5s"],
  [200, "GET /v1/notes?within=-1h30m250ms"],
  [200, "GET /v1/notes?update_mask=title,author.birth_year&limit=0"],
  [200, "GET /v1/notes?update_mask.paths=title&update_mask.paths=full_text&limit.value=4"],
  [200, "GET /v1/notes?note.extra=%7B%22a%22:[1,null]%7D"],
  [200, "GET /v1/notes?newest=a&unknown=1&other.thing=2"],
  [200, "GET /v1/notes/a?name=b"],
  [200, "POST /v1/notes?size=2&note.title=no", note],
  [200, "POST /v1/notes", ""],
  [200, "POST /v1/notes", { title: null, unknown: 1, color: "GREEN" }],
  [200, "POST /v1/notes", { payload: { "@type": "type.googleapis.com/notes.Author", name: "Ada" }, color: 7 }],
  [200, "POST /v1/notes", '{"title": "curl"}', { "content-type": "application/x-www-form-urlencoded" }],
  [200, "PUT /v1/notes/path", note],
  [200, "PUT /v1/notes/a/tags", ["x", "y"]],
  [200, "PUT /v1/notes/a/size", "5"],
  [200, "PATCH /v1/notes/a", note],
  [200, "PATCH /v1/notes/a", { author: {}, fullText: null, extra: { a: { b: 1 }, c: 2 } }],
  [200, "PATCH /v1/notes/a?update_mask=labels", note],
  [200, "POST /v1/notes/a:move?size=1", { name: "body", big: 5, page_number: "2", oldest: "" }],
  [200, "POST /v1/notes/a:move", ""],
  [200, "GET /v1/notes/a/content?note.title=t"],
  [200, "GET /v1/notes/a/content"],
  [200, "GET /v1/notes/a/tags?tags=x"],
  [200, "GET /v1/notes/a/tags"],
  [200, "GET /v1/notes/a:watch"],
  [200, "GET /v1/notes/none:watch"],
  [200, "GET /v1/notes/broken:watch"],
  [404, "GET /v1/notes/refused:watch"],
  [200, "POST /v1/names:watch", {}],
  [200, "POST /v1/authors", { name: "Ada" }],
  [200, "GET /v1/notes/a:export"],
  [200, "GET /v1/notes:export"],
  [200, "GET /v1/notes/metadata", undefined, { "Grpc-Metadata-Tenant": "a" }],
  [200, "GET /v1/notes/cookie", undefined, { cookie: "a=1", authorization: "Bearer t" }],
  [400, "GET /v1/notes/details"],
  ...STATUSES.map((status, index) => [status, `GET /v1/notes/code${index + 1}`]),
])("both answer %i, with the same body and headers, to %s %j", async (status, ...request) => {
  const [real, own] = await askBoth(...request);

  expect(real.status).toBe(status);
  expect(own).toEqual(real);
});

test.each([
  [400, "GET /v1/notes?size=1.0"],
  [400, "GET /v1/notes?size=3000000000"],
  [400, "GET /v1/notes?size="],
  [400, "GET /v1/notes?size=1&size=2"],
  [400, "GET /v1/notes?page_number=-1"],
  [400, "GET /v1/notes?flag=yes"],
  [400, "GET /v1/notes?color=GREEN"],
  [400, "GET /v1/notes?color=7"],
  [400, "GET /v1/notes?token=%21"],
  [400, "GET /v1/notes?since=yesterday"],
  [400, "GET /v1/notes?within=5"],
  [400, "GET /v1/notes?note=x"],
  [400, "GET /v1/notes?note.readers.name=x"],
  [400, "GET /v1/notes?newest=a&oldest=b"],
  [400, "GET /v1/notes?name=%zz"],
  [400, "GET /v1/notes/a:watch?size=x"],
  [400, "GET /api/v1/users/me"],
  [400, "POST /v1/notes", "{"],
  [400, "POST /v1/notes", { title: 5 }],
  [400, "POST /v1/notes/a:move", []],
  [400, "PATCH /v1/notes/a", { unknown: 1 }],
  [400, "GET /v1/notes/a", undefined, { "grpc-timeout": "soon" }],
  [504, "GET /v1/notes/hang", undefined, { "grpc-timeout": "50m" }],
  [404, "GET /v1/nothing"],
  [404, "POST /v1/note", {}],
  [404, "GET /v1/folders/f/notes"],
  [501, "DELETE /v1/notes"],
  [501, "POST /v1/notes/a", {}],
])("both answer %i, each in its own words, to %s %j", async (status, ...request) => {
  const [real, own] = await askBoth(...request);

  expect(real.status).toBe(status);
  expect(own).toEqual({ ...real, body: [{ ...real.body[0], message: expect.any(String) }] });
});
