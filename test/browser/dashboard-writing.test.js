import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { notesWorkspace } from "../support/notes.js";
import { sharedServer, workspaceWithMocks } from "../support/server.js";
import { SHOP_FILES, shopWorkspace } from "../support/shop.js";
import {
  button,
  confirm,
  drop,
  expectCount,
  expectText,
  openTab,
  region,
  replaceIn,
  rows,
  sharedBrowser,
  textbox,
  textIn,
  typeOver,
  urlOf,
} from "./dashboard-page.js";

const server = sharedServer();
const open = sharedBrowser();
const GET = "/shop.Shop/Get";

const editor = (page) => textbox(page, "Mock as JSON");
const mocksOf = async (workspace) => (await workspace.get("/mocks")).body.mocks;

/** Takes a suggestion, after typing what narrows the list to it. */
async function choose(page, name, typed = name.slice(0, -1)) {
  await page.keyboard.type(typed);
  await page.locator(".cm-tooltip-autocomplete .cm-completionLabel").getByText(name, { exact: true }).click();
}

test("drop a folder, build a nested mock by completion alone, call it, and see the hit", async () => {
  const workspace = await server.workspace();
  const page = await open(urlOf(workspace, "schemas"));
  const loaded = [];
  page.on("request", (request) => loaded.push(request.url()));
  await drop(page, [join(folderWith(SHOP_FILES), "shop")]);
  await expectText(region(page, "Services")).toContain("shop.Shop");
  expect(loaded.join()).not.toContain("editor.js");
  await openTab(page, "Mocks");
  await button(page, "New mock").click();
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const nextLine = (closed = 0) => press(...Array(closed).fill("ArrowDown"), "End", "Enter");

  await typeOver(editor(page), "");
  await press("{", "Enter");
  await choose(page, "method");
  await choose(page, GET, "Ge");
  await nextLine();
  await choose(page, "match_conditions");
  await choose(page, "price", "pri");
  await choose(page, "cents", "");
  await choose(page, "{ }", "");
  await choose(page, "$exists");
  await choose(page, "true", "");
  await nextLine(2);
  await choose(page, "response");
  await choose(page, "parts");
  await choose(page, "{ }", "");
  await choose(page, "colour");
  await choose(page, "GREEN", "");
  await nextLine();
  await choose(page, "in_stock");
  await choose(page, "true", "");
  await press("Control+Enter");

  await expect
    .poll(() => mocksOf(workspace))
    .toMatchObject([
      {
        match_conditions: { price: { cents: { $exists: true } } },
        response: { parts: [{ colour: "GREEN", in_stock: true }] },
      },
    ]);
  await button(page, "Try it").click();
  await textbox(page, "Request").fill('{"price": {"cents": 5}}');
  await button(page, "Send").click();
  await expectText(region(page, "Reply")).toMatch(/OK.*"GREEN"/s);
  await openTab(page, "Mocks");
  await expectText(rows(page)).toContain("1 hit");
});

test("two pages edit one mock, and nothing is lost", async () => {
  const workspace = await workspaceWithMocks(server, "/a.S/M", [{ name: "first", response: { a: 1, b: 1, c: 1 } }]);
  const url = urlOf(workspace, `mocks/${workspace.mockIds[0]}`);
  const [one, other] = [await open(url), await open(url)];
  await replaceIn(editor(one), /"a": 1(.*)"c": 1/, '"a": 2$1"c": 2');
  await replaceIn(editor(one), "first", "one's");
  await replaceIn(editor(other), /"b": 1, "c": 1/, '"b": 3, "c": 3');
  await replaceIn(editor(other), "first", "other's");
  await button(one, "Save").click();
  await expect.poll(() => mocksOf(workspace)).toMatchObject([{ name: "one's" }]);

  await button(other, "Save").click();
  await expectText(other.locator(".problems")).toContain("Not saved");
  await other.reload();
  await expectText(region(other, "Another edit")).toMatch(/name: "one's".*response.a: 2.*response.c: 2/);
  expect(await mocksOf(workspace)).toMatchObject([{ response: { a: 2, b: 1, c: 2 } }]);
  await other.getByLabel("You changed name too").check();
  await button(other, "Merge their changes").click();
  await button(other, "Save").click();

  await expect.poll(() => mocksOf(workspace)).toMatchObject([{ name: "other's", response: { a: 2, b: 3, c: 2 } }]);
  await expect.poll(() => textIn(editor(one))).toContain('"b": 3');
});

test("a draft outlives its mock's deletion, and other new drafts", async () => {
  const workspace = await workspaceWithMocks(server, "/a.S/M", [{ name: "first" }]);
  const page = await open(urlOf(workspace, `mocks/${workspace.mockIds[0]}`));
  await replaceIn(editor(page), "first", "edited");
  await button(page, "Duplicate").click();
  await button(page, "Create mock").waitFor();
  await replaceIn(editor(page), "edited", "copy");
  await workspace.delete("/mocks");

  for (const name of ["edited", "copy"]) {
    await page.getByRole("link", { name }).click();
    await expectText(editor(page)).toContain(name);
    await button(page, "Create mock").click();
    await button(page, "Save").waitFor();
  }
  expect(await mocksOf(workspace)).toMatchObject([{ name: "edited" }, { name: "copy" }]);
  await expectCount(page.locator(".strip")).toBe(0);
});

test("a mock is switched off and on, deleted and brought back", async () => {
  const workspace = await workspaceWithMocks(server, "/a.S/M", [{ response: { a: 1 } }]);
  const page = await open(urlOf(workspace, `mocks/${workspace.mockIds[0]}`));

  for (const [name, code] of [
    ["Switch off", 12],
    ["Switch on", 0],
    ["Delete", 12],
    ["Undo", 0],
  ]) {
    await button(page, name).click();
    await expect.poll(async () => (await workspace.call("/a.S/M")).code).toBe(code);
    await expectCount(page.locator("[aria-disabled=true]")).toBe(0);
  }
});

test("while a mock is edited, it shows which recent calls it would take, and Save stays in sight", async () => {
  const workspace = await server.workspace();
  for (const n of [1, 2, 3]) await workspace.call("/a.S/M", { n });
  const page = await open(urlOf(workspace, "mocks/new"));
  const mock = (n) => ({ method: "/a.S/M", match_conditions: { n }, response: { long: Array(100).fill(0) } });

  await typeOver(editor(page), JSON.stringify(mock(2), null, 2));
  await expectText(region(page, "Recent calls")).toMatch(/1 of 3 calls.*n should be 2, but is 3/);
  const { y, height } = await button(page, "Create mock").boundingBox();
  expect(y + height).toBeLessThan(page.viewportSize().height);
  await typeOver(editor(page), JSON.stringify(mock({ $gt: 1 }), null, 2));
  await expectText(region(page, "Recent calls")).toContain("2 of 3 calls");
  await page.locator('.cm-foldGutter [title="Fold line"]:visible').last().click();
  await expectCount(page.locator(".cm-foldPlaceholder")).toBe(1);
});

test("the schema browser has fields, comments, enum values and routes", async () => {
  const [page, notes] = [await open(urlOf(await shopWorkspace(server), "schemas")), await notesWorkspace(server)];
  await page.getByRole("button", { name: /^Get/ }).click();
  await page.getByRole("button", { name: "colour Colour" }).first().click();
  await expectText(page.locator(".method-details")).toMatch(
    /Has a field of every sort.*PURPLE1GREEN2.*map<int64, Money>/,
  );

  await page.goto(urlOf(notes, "schemas"));
  await page.getByRole("button", { name: /^MoveNote/ }).click();
  await expectText(page.locator(".route")).toContain("POST /v1/notes/{name}:move");
});

test("one switch generates or emulates a service", async () => {
  const workspace = await shopWorkspace(server);
  const page = await open(urlOf(workspace, "schemas"));
  const modes = async () => (await mocksOf(workspace)).map((mock) => [mock.method, mock.generate, mock.emulate]);

  for (const [name, expected] of [
    ["Generate", [["/shop.Shop/*", true, undefined]]],
    ["Emulate", [["/shop.Shop/*", undefined, true]]],
    ["Mocks only", []],
  ]) {
    await page.getByRole("radio", { name }).click();
    await expect.poll(modes).toEqual(expected);
    await page.reload();
    await expect.poll(() => page.getByRole("radio", { name }).isChecked()).toBe(true);
  }
});

test("records are listed, edited, created and deleted, and a call's write is not overwritten", async () => {
  const workspace = await server.workspace();
  await workspace.put("/data/books/é/1", '{"title": "Emma", "copies": 9007199254740993}');
  const page = await open(urlOf(workspace, "data"));
  const record = textbox(page, "Record as JSON");
  await rows(page).click();
  await replaceIn(record, "Emma", "Persuasion");
  await workspace.put("/data/books/é/1", '{"title": "Emma", "copies": 9007199254740995}');
  await button(page, "Merge their changes").click();
  await button(page, "Save").click();
  await expect
    .poll(async () => (await workspace.get("/data/books/é/1")).text)
    .toBe('{"title":"Persuasion","copies":9007199254740995}');

  await button(page, "New record").click();
  for (const [key, words] of [
    ["é/1", "has this key already"],
    ["..", "just dots"],
  ]) {
    await textbox(page, "Key").fill(key);
    await button(page, "Create record").click();
    await expectText(page.getByRole("alert")).toContain(words);
  }
  await textbox(page, "Key").fill("2");
  await button(page, "Create record").click();
  await expectCount(rows(page)).toBe(2);
  await confirm(page, "Delete record");
  await expectCount(rows(page)).toBe(1);
});

test("files are imported, another tool's too, and each says how it went", async () => {
  const workspace = await shopWorkspace(server);
  const page = await open(urlOf(workspace, "settings"));
  const pick = (files) =>
    page
      .locator("input[type=file]")
      .setInputFiles(
        Object.entries(files).map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })),
      );

  await pick({ "good.yaml": `method: ${GET}`, "bad.json": '{"method": "/a.S/M", "delay": 1}' });
  await expectText(page.locator(".notice")).toMatch(/good.yaml: added 1 mock\nbad.json: .*delay_ms/);
  await page.getByLabel("Format to import").selectOption("GripMock 3");
  await pick({
    "stub.json":
      '{"service": "Shop", "method": "Get", "input": {"equals": {"count": 1}}, "output": {"data": {"count": 2}}}',
  });
  await expectText(page.locator(".notice")).toContain("stub.json: added");
  expect((await mocksOf(workspace)).at(-1).response).toEqual({ count: 2 });
});
