import { join } from "node:path";
import { expect, test } from "vitest";
import { python } from "../../dashboard/snippets/python.js";
import { targetOf } from "../../dashboard/snippets/target.js";
import { folderWith } from "../support/folder.js";
import { sharedServer } from "../support/server.js";
import { SHOP_FILES, shopWorkspace } from "../support/shop.js";
import {
  button,
  confirm,
  drop,
  expectText,
  openTab,
  region,
  rows,
  sharedBrowser,
  textbox,
  textIn,
  typeOver,
  urlOf,
} from "./dashboard-page.js";

const server = sharedServer();
const open = sharedBrowser();

const methodField = (page) => page.getByRole("combobox", { name: "Method" });

test("drop a folder of .proto files, browse its services, then mock and try a method", async () => {
  const workspace = await server.workspace();
  const page = await open(urlOf(workspace, "schemas"));
  await drop(page, [join(folderWith({ ...SHOP_FILES, "shop/README.md": "Not a schema" }), "shop")]);
  await expectText(region(page, "Files")).toMatch(/2 files.*shop\/api\.proto.*shop\/money\.proto/);
  await expectText(region(page, "Services")).toContain("Item → stream Item");

  await button(page, "Mock Get").click();
  const editor = textbox(page, "Mock as JSON");
  expect(await textIn(editor)).toContain('"display_name": "');
  await typeOver(editor, '{"method": "/shop.Shop/Get", "response": {"serial": 18446744073709551615}}');
  await button(page, "Create mock").click();
  await button(page, "Try it").click();
  await textbox(page, "Request").fill('{"serial": 9007199254740993}');
  await textbox(page, "Metadata").fill("X-Role: admin");
  await button(page, "Send").click();

  await expectText(region(page, "Reply")).toMatch(/OK.*18446744073709551615/s);
  expect(await workspace.requests()).toMatchObject([
    { transport: "connect", request: { serial: "9007199254740993" }, metadata: { "x-role": "admin" } },
  ]);
});

test("a dropped folder gives what it can, and the page says what was left out", async () => {
  const page = await open(urlOf(await server.workspace(), "schemas"));
  const broken = 'syntax = "proto3"; service Old { rpc Get(Gone) returns (Gone); }';
  await drop(page, [join(folderWith({ ...SHOP_FILES, "shop/old.proto": broken }), "shop")]);
  await expectText(region(page, "Services")).toContain("shop.Shop");
  await expectText(page.locator(".notice")).toMatch(/shop\/old\.proto:1:\d+: "Gone" is not defined.*Not served: Old/);
});

test("a file that does not compile is refused with its line, and a good one can be deleted", async () => {
  const page = await open(urlOf(await server.workspace(), "schemas"));
  const choose = (text) =>
    page
      .locator("input[type=file]")
      .setInputFiles({ name: "a.proto", mimeType: "text/plain", buffer: Buffer.from(text) });
  await choose('syntax = "proto3";\nmessage A { strng name = 1; }');
  await expectText(page.getByRole("alert")).toContain("a.proto:2");
  await choose('syntax = "proto3";\nmessage A { string name = 1; }');
  await confirm(page, "Delete a.proto");
  await expectText(page.getByRole("main")).toContain("every method takes and returns Struct");
});

test("a stream tried from the page stays open while the log sends into it", async () => {
  const mock = { method: "/shop.Shop/List", stream: [{ response: { count: 1 } }], keep_open: true };
  const page = await open(urlOf(await shopWorkspace(server, [mock]), "schemas"));
  await button(page, "Try List").click();
  await expectText(textbox(page, "Request")).toContain('"display_name": "');
  await button(page, "Send").click();
  await expectText(region(page, "Reply")).toMatch(/OPEN.*"count": 1/s);

  await page.getByRole("link", { name: "Send into it from the log" }).click();
  await rows(page).click();
  await textbox(page, "Message to send").fill('{"count": 2}');
  await button(page, "Send message").click();
  await expectText(region(page, "Timeline")).toContain("2 responses");
  await button(page, "End with OK").click();
  await openTab(page, "Try a call");
  await expectText(region(page, "Reply")).toMatch(/OK.*"count": 1.*"count": 2/s);
});

test("a stream of requests is a list, and a stream's error shows after its messages", async () => {
  const workspace = await shopWorkspace(server, [
    { method: "/shop.Shop/Chat", match_conditions: { count: 1 }, response: { display_name: "one" } },
    { method: "/shop.Shop/Chat", match_conditions: { count: 2 }, error: { code: "ABORTED", message: "Too many" } },
  ]);
  const page = await open(urlOf(workspace, "try"));
  await textbox(page, "Request").fill('[{"count": 1}, {"count": 2}]');
  await button(page, "Send").click();
  await expectText(region(page, "Reply")).toMatch(/ABORTED.*"one".*Too many/s);
});

test("a call that cannot be sent says why", async () => {
  const workspace = await server.workspace();
  const page = await open(urlOf(workspace, "try"));
  await methodField(page).fill("../api/v1/workspaces");
  await button(page, "Send").click();
  await expectText(page.getByRole("alert")).toContain("/package.Service/Method");
  await methodField(page).fill("a.B.C");
  await textbox(page, "Metadata").fill("cookie: a=b");
  await button(page, "Send").click();
  await expectText(region(page, "Reply")).toContain("A browser cannot send cookie");
  expect(await workspace.requests()).toEqual([]);
});

// The interop suite runs the snippets; this shows that the clipboard gets the same text.
test.each(["with", "without"])("a snippet is copied %s the Clipboard API", async (mode) => {
  const workspace = await server.workspace();
  const page = await open(urlOf(workspace, "try"));
  if (mode === "without")
    await page.evaluate(() => Object.assign(navigator.clipboard, { writeText: undefined }) && null);
  await methodField(page).fill("a.B/C");
  await textbox(page, "Request").fill(`{ "name": "O'Brien" }`);
  await page.getByRole("radio", { name: "Python" }).check();
  await button(page, "Copy the snippet").click();

  const plan = { method: "/a.B/C", kind: "unary", messages: [`{"name":"O'Brien"}`], metadata: [] };
  await expect
    .poll(() => page.evaluate(() => navigator.clipboard.readText()))
    .toBe(python(targetOf(workspace.created, plan)));
});
