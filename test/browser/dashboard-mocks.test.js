import { expect, test } from "vitest";
import { sharedServer, workspaceWithMocks } from "../support/server.js";
import { shopWorkspace } from "../support/shop.js";
import {
  button,
  expectCount,
  expectText,
  openTab,
  replaceIn,
  rows,
  sharedBrowser,
  textbox,
  typeOver,
  urlOf,
} from "./dashboard-page.js";

const server = sharedServer();
const open = sharedBrowser();
const GET = "/shop.Shop/Get";

const editor = (page) => textbox(page, "Mock as JSON");

test("the editor shows a mistake at its field", async () => {
  const workspace = await shopWorkspace(server);
  const page = await open(urlOf(workspace, "mocks/new"));
  const mistakes = [
    ['"match_condition": {}', '"match_condition": {}', "did you mean match_conditions"],
    ['"error": {"code": "NOT_FOND"}', '"code": "NOT_FOND"', "NOT_FOUND"],
    ['"response": {"parts": [{}, {"colour": "GREN"}]}', '"colour": "GREN"', "GREEN"],
    ['"name": "a" "times": 1', '"times"', "comma is missing"],
  ];
  for (const [member, marked, advice] of mistakes) {
    await typeOver(editor(page), `{\n  "method": "${GET}",\n  ${member}\n}`);
    await editor(page).press("Control+Enter");
    await expectText(page.locator(".cm-lintRange-error")).toBe(marked);
    await expectText(page.getByRole("alert")).toContain(advice);
    expect(await editor(page).getAttribute("aria-invalid")).toBe("true");
  }
  await typeOver(editor(page), "{}");
  await button(page, "Create mock").click();
  await expectText(page.getByRole("alert")).toContain("method");
  expect((await workspace.get("/mocks")).body.mocks).toEqual([]);
});

test("an edit keeps every digit of a 64-bit integer, and outlives a visit elsewhere and a reload", async () => {
  const workspace = await shopWorkspace(server);
  await workspace.mock(`{"method": "${GET}", "response": {"serial": 18446744073709551615}}`);
  const page = await open(urlOf(workspace, "mocks"));
  await rows(page).click();
  await replaceIn(editor(page), /\n}$/, ', "times": 1}');
  await openTab(page, "Calls");
  await page.goBack();
  await page.reload();
  await button(page, "Save").click();

  await expect.poll(async () => (await workspace.get("/mocks")).text).toMatch(/18446744073709551615.*"times":1/);
});

test("a warning shows in place before the mock is saved, and after", async () => {
  const page = await open(urlOf(await server.workspace(), "mocks/new"));
  await typeOver(editor(page), '{"method": "/a.S/M", "response": {"version": 1.10}}');
  await expectText(page.locator(".cm-lintRange-warning")).toContain("1.10");
  await button(page, "Create mock").click();
  await button(page, "Save").waitFor();
  await expectText(page.locator(".problems")).toContain('quote it: "1.10"');
});

test("a scenario shows its state, and can be moved", async () => {
  const workspace = await workspaceWithMocks(server, GET, [
    { scenario: { name: "a/b", state: "start", next: "paid" }, response: { paid: false } },
    { scenario: { name: "a/b", state: "paid" }, response: { paid: true } },
  ]);
  const page = await open(urlOf(workspace, "mocks"));
  const state = page.getByLabel("State of a/b");
  expect(await state.inputValue()).toBe("start");
  await workspace.call(GET);
  await expect.poll(() => state.inputValue()).toBe("paid");
  await state.selectOption("start");
  await expect.poll(async () => (await workspace.get("/scenarios")).body.scenarios[0].state).toBe("start");
});

test("a missed client stream becomes a mock that takes it", async () => {
  const workspace = await workspaceWithMocks(server, GET, [{ match_stream: [{ part: 0 }] }]);
  const parts = [{ part: 1 }, { part: 2 }];
  expect((await workspace.stream(GET, parts)).code).toBe(12);
  const page = await open(urlOf(workspace));
  await rows(page).click();
  await button(page, "Make a mock from this call").click();
  await button(page, "Create mock").click();
  await expectCount(rows(page)).toBe(2);
  expect((await workspace.stream(GET, parts)).code).toBe(0);
});

test("a missed typed call becomes a mock that takes it, whatever its fields", async () => {
  const workspace = await shopWorkspace(server);
  const request = {
    serial: "18446744073709551615",
    weight: 0.1,
    blob: "AP8=",
    labels: { $key: "value" },
    price_by_year: { 2030: { cents: "5" } },
    created_at: "2030-01-31T12:00:00Z",
    extra: { list: [1, null, { $in: 2 }] },
    payload: { "@type": "type.googleapis.com/shop.Money", currency: "EUR" },
  };
  const headers = { "workspace-id": workspace.id, "content-type": "application/json" };
  expect((await server.post(GET, request, headers)).body.code).toBe("unimplemented");
  const page = await open(urlOf(workspace));
  await rows(page).click();
  await button(page, "Make a mock from this call").click();
  await button(page, "Create mock").click();
  await expectText(rows(page)).toContain("0 hits");
  expect((await server.post(GET, request, headers)).body).toHaveProperty("displayName");
});

test("bytes that are text show as text in a miss, and in the mock made from it", async () => {
  const method = "/shop.Shop/Get";
  const workspace = await shopWorkspace(server, [{ method, match_conditions: { blob: { $text: "/user/1" } } }]);
  const headers = { "workspace-id": workspace.id, "content-type": "application/json" };
  const ask = () => server.post(method, { blob: Buffer.from("/user/2").toString("base64") }, headers);
  await ask();
  const page = await open(urlOf(workspace));
  await rows(page).click();
  await expectText(page.locator("td.expected")).toContain('as text, "/user/1"');
  await expectText(page.locator("td.actual")).toContain('as text, "/user/2"');
  await button(page, "Make a mock from this call").click();
  await button(page, "Create mock").click();
  await expectCount(rows(page)).toBe(2);
  expect((await workspace.get("/mocks")).body.mocks[1].match_conditions).toEqual({ blob: { $text: "/user/2" } });
  expect((await ask()).status).toBe(200);
});

test("many pages of mocks keep the DOM small, and are all searched and kept current", async () => {
  const mocks = Array.from({ length: 5500 }, (_, n) => ({ match_conditions: { n } }));
  const workspace = await workspaceWithMocks(server, GET, mocks);
  const page = await open(urlOf(workspace, "mocks"));
  const footer = page.locator(".master footer");
  await expectText(footer).toBe("5,500 mocks");
  expect(await page.locator("*").count()).toBeLessThan(500);

  await page.getByRole("searchbox").fill('"n":3210}');
  await workspace.call(GET, { n: 3210 });
  await expectText(rows(page)).toMatch(/^[^\n]*1 hit$/);
  await rows(page).click();
  await button(page, "Delete").click();
  await expectText(footer).toBe("0 of 5,499 mocks");
});
