import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bodyOf } from "../support/api.js";
import { folderWith } from "../support/folder.js";
import { ownServer, sharedServer } from "../support/server.js";
import { launchChromium } from "./chromium.js";
import { LIBRARY_PROTO, startSite } from "./connect-web-site.js";

const GET = "/library.Library/Get";
const LIST = "/library.Library/List";
const REFUSAL = {
  code: "NOT_FOUND",
  message: "Später: 100%",
  details: [{ "@type": "library.Refusal", days_to_wait: 3 }],
};
const REFUSED = { code: "NotFound", message: "Später: 100%", details: [{ daysToWait: 3 }] };

const server = sharedServer();
let site;
let browser;
let page;

beforeAll(async () => {
  site = await startSite();
  browser = await launchChromium();
  page = await browser.newPage();
  await page.goto(site.origin);
});

afterAll(async () => {
  await browser?.close();
  site?.close();
});

async function stock(workspace, mocks) {
  bodyOf(await workspace.post("/schemas", { files: { "library.proto": LIBRARY_PROTO } }));
  await workspace.mock(mocks);
  return workspace;
}

const library = async (...mocks) => stock(await server.workspace(), mocks);

describe.each([
  ["Connect, binary", "connect", { useBinaryFormat: true }],
  ["Connect, JSON", "connect", { useBinaryFormat: false }],
  ["Connect GET, binary", "connect", { useBinaryFormat: true, useHttpGet: true }],
  ["Connect GET, JSON", "connect", { useBinaryFormat: false, useHttpGet: true }],
  ["gRPC-Web, binary", "grpc-web", { useBinaryFormat: true }],
  ["gRPC-Web, JSON", "grpc-web", { useBinaryFormat: false }],
])("%s", (_name, protocol, settings) => {
  const callAt = (baseUrl, method, options) =>
    page.evaluate((call) => window.call(call), {
      protocol,
      transport: { baseUrl, ...settings },
      method,
      request: { authorName: "Čapek & co" },
      options,
    });
  const call = (workspace, method, options) =>
    callAt(server.httpUrl, method, { headers: { "workspace-id": workspace.id, "x-reader": "ann" }, ...options });

  test("a reply comes with its headers and trailers", async () => {
    const workspace = await library({
      method: GET,
      match_conditions: { author_name: "Čapek & co" },
      match_metadata: { "x-reader": "ann" },
      response: { full_title: "Válka s mloky", copies_sold: "9007199254740993" },
      headers: { "x-shelf": ["a", "b"] },
      trailers: { "x-due": "friday" },
    });
    const sent = page.waitForRequest((request) => request.url().includes(GET));

    const result = await call(workspace, "get");

    expect(result).toEqual({
      responses: [{ fullTitle: "Válka s mloky", copiesSold: "9007199254740993" }],
      headers: expect.objectContaining({
        "x-shelf": "a, b",
        "content-type": expect.stringMatching(settings.useBinaryFormat ? /proto$/ : /json$/),
      }),
      trailers: expect.objectContaining({ "x-due": "friday" }),
    });
    expect((await sent).method()).toBe(settings.useHttpGet ? "GET" : "POST");
    expect(await workspace.requests()).toMatchObject([{ transport: protocol, status: { code: 0 } }]);
  });

  test("an error comes with its details and metadata", async () => {
    const workspace = await library({ method: GET, error: REFUSAL, trailers: { "x-due": "friday" } });

    expect((await call(workspace, "get")).error).toMatchObject({ ...REFUSED, metadata: { "x-due": "friday" } });
  });

  test("a miss says why", async () => {
    const workspace = await library({ method: GET, match_conditions: { author_name: "Lem" } });

    expect((await call(workspace, "get")).error).toMatchObject({
      code: "Unimplemented",
      message: expect.stringContaining("author_name"),
    });
  });

  test("a stream ends with its trailers", async () => {
    const workspace = await library({
      method: LIST,
      stream: [{ response: { full_title: "One" } }, { response: { full_title: "Two" } }],
      headers: { "x-shelf": "a" },
      trailers: { "x-due": "friday" },
    });

    expect(await call(workspace, "list")).toEqual({
      responses: [{ fullTitle: "One" }, { fullTitle: "Two" }],
      headers: expect.objectContaining({ "x-shelf": "a" }),
      trailers: expect.objectContaining({ "x-due": "friday" }),
    });
  });

  test("a stream's messages arrive while it is open, and an error can end it", async () => {
    const workspace = await library({ method: LIST, response: { full_title: "One" }, keep_open: true });
    await page.evaluate(() => delete window.latest);

    const result = call(workspace, "list");
    await page.waitForFunction(() => window.latest?.responses.length === 1);
    const [{ request_id }] = await workspace.requests();
    bodyOf(await workspace.post(`/requests/${request_id}/send`, { error: REFUSAL }));

    expect(await result).toMatchObject({ responses: [{ fullTitle: "One" }], error: REFUSED });
  });

  test.each([
    ["reset_stream", "Unknown"],
    ["close_connection", "Unknown"],
    ["goaway", "Unavailable"],
  ])("%s reaches the page as %s, and the browser does not call again by itself", async (fault, code) => {
    const workspace = await library({ method: GET, sequence: [{}, { fault }, {}] });
    // A browser is readiest to resend on a connection that it has used before.
    await call(workspace, "get");

    expect((await call(workspace, "get")).error?.code).toBe(code);
    expect(await workspace.requests()).toHaveLength(2);
  });

  test("the host name can name the workspace", async () => {
    const workspace = await library({ method: GET, response: { full_title: "One" } });

    const result = await callAt(`http://${workspace.id}.localhost:${new URL(server.httpUrl).port}`, "get");

    expect(result.responses).toEqual([{ fullTitle: "One" }]);
  });

  async function callDefault(corsOrigin) {
    const own = await ownServer({ corsOrigin, mocks: [folderWith()] });
    await stock(own.workspaceById("default"), { method: GET, response: { full_title: "One" } });
    return callAt(own.httpUrl, "get");
  }

  test("default is refused without --cors-origin", async () => {
    expect(await callDefault(undefined)).toMatchObject({
      responses: [],
      error: { code: "PermissionDenied", message: expect.stringContaining("--cors-origin") },
    });
  });

  test("default answers an origin in --cors-origin", async () => {
    expect((await callDefault([site.origin])).responses).toEqual([{ fullTitle: "One" }]);
  });
});
