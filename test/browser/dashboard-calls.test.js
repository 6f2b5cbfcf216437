import { expect, onTestFinished, test } from "vitest";
import { databasePath } from "../support/folder.js";
import { sharedServer, startServer, workspaceWithMocks } from "../support/server.js";
import {
  button,
  confirm,
  expectCount,
  expectText,
  region,
  rows,
  sharedBrowser,
  textbox,
  urlOf,
} from "./dashboard-page.js";

const server = sharedServer();
const open = sharedBrowser();
const GET = "/shop.Orders/Get";

const footer = (page) => page.locator(".master footer");

async function workspaceWithCalls() {
  const workspace = await workspaceWithMocks(server, GET, [
    { match_conditions: { id: "good" } },
    { match_conditions: { id: "bad" }, error: { code: "NOT_FOUND" } },
  ]);
  for (const id of ["good", "good", "bad", "other"]) await workspace.call(GET, { id });
  return workspace;
}

test("filters narrow the list and the charts", async () => {
  const page = await open(urlOf(await workspaceWithCalls()));
  await page.getByLabel("Span of the charts").selectOption("1 hour");
  await expectText(page.getByRole("figure", { name: "Rate" })).toContain("4 calls");
  await expectText(page.getByRole("figure", { name: "Errors" })).toContain("50%");

  for (const [outcome, text] of [
    ["Errors", "bad"],
    ["Misses", "other"],
  ]) {
    await page.getByRole("radio", { name: outcome }).check();
    await expect.poll(() => rows(page).locator("code").allTextContents()).toEqual([`{"id":"${text}"}`]);
  }
  await page.getByRole("radio", { name: "OK" }).check();
  await expectText(page.getByRole("figure", { name: "Rate" })).toContain("2 calls");
  await page.getByRole("searchbox").fill("orders NOT_FOUND");
  await expectText(footer(page)).toContain("0 of 4 calls");
  await page.getByRole("radio", { name: "All" }).check();
  await expectText(footer(page)).toContain("1 of 4 calls");
});

test("a pause holds the list and counts what comes meanwhile", async () => {
  const workspace = await workspaceWithCalls();
  const page = await open(urlOf(workspace));
  await expectCount(rows(page)).toBe(4);
  await button(page, "Pause").click();
  await workspace.call(GET);
  await expectText(footer(page)).toContain("4 calls, 1 new");
  expect(await rows(page).count()).toBe(4);
  await button(page, "Resume").click();
  await expectCount(rows(page)).toBe(5);
});

test("the keyboard opens, walks and closes calls", async () => {
  const page = await open(urlOf(await workspaceWithCalls()));
  await expectCount(rows(page)).toBe(4);
  await page.keyboard.press("/");
  expect(await page.getByRole("searchbox").evaluate((input) => input === document.activeElement)).toBe(true);
  for (const key of ["Tab", "Tab", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expectText(region(page, "Request")).toContain("other");
  await page.keyboard.press("ArrowDown");
  await expectText(region(page, "Request")).toContain("bad");
  await page.keyboard.press("Escape");
  await expectCount(region(page, "Call detail")).toBe(0);
  await page.keyboard.press("2");
  await expectText(footer(page)).toContain("2 mocks");
});

test("the list empties when the log does, from the page or from elsewhere", async () => {
  const workspace = await workspaceWithCalls();
  const page = await open(urlOf(workspace));
  await expectCount(rows(page)).toBe(4);
  await workspace.post("/reset");
  await workspace.call(GET);
  await expectCount(rows(page)).toBe(1);
  await confirm(page, "Clear the log");
  await expectText(page.getByRole("main")).toContain("Waiting for the first call");
  expect(await workspace.requests()).toEqual([]);
});

test("an open stream is one row, and takes messages and an error from the page", async () => {
  const workspace = await workspaceWithMocks(server, GET, [{ keep_open: true }]);
  const page = await open(urlOf(workspace));
  const call = workspace.open(GET);
  call.send({});
  call.end();
  await rows(page).filter({ hasText: "OPEN" }).click();

  await textbox(page, "Message to send").fill('{"fine": 1, "huge": 9007199254740993}');
  await button(page, "Send message").click();
  await expectText(page.locator(".cm-lintRange-error")).toBe('"huge": 9007199254740993');
  await textbox(page, "Message to send").fill('{"price": 11}');
  await button(page, "Send message").click();
  await expectText(region(page, "Timeline")).toContain('"price": 11');
  await button(page, "End with an error").click();
  await page.getByRole("dialog").getByRole("combobox").selectOption("ABORTED");
  await textbox(page, "Message").fill("Enough");
  await button(page, "Send error").click();

  expect(await call.done).toMatchObject({ responses: [{ price: 11 }], code: 10, message: "Enough" });
  await expect.poll(() => rows(page).locator(".badge").allTextContents()).toEqual(["ABORTED"]);
  await expectCount(region(page, "Send into this call")).toBe(0);
});

test("after an outage the page reconnects, and has the calls that it missed", async () => {
  const db = databasePath();
  let running = await startServer({ db });
  onTestFinished(() => running.stop());
  const httpPort = Number(new URL(running.httpUrl).port);
  const workspace = await running.workspace();
  await workspace.call(GET, { when: "before" });
  const page = await open(urlOf(workspace));
  await expectCount(rows(page)).toBe(1);

  await running.stop();
  // On another port, so that only the log can tell the page of this call.
  running = await startServer({ db });
  await expectText(footer(page)).toContain("Reconnecting");
  await running.workspaceById(workspace.id).call(GET, { when: "meanwhile" });
  await running.stop();
  running = await startServer({ db, httpPort });
  await expectText(footer(page)).toContain("Live");
  await running.workspaceById(workspace.id).call(GET, { when: "after" });

  await expectText(rows(page)).toMatch(/^.*after.*\n.*meanwhile.*\n.*before.*$/);
  await expectCount(page.getByRole("alert")).toBe(0);
});

test("10,000 calls keep the DOM small, and new ones do not move what is in view", async () => {
  const workspace = await workspaceWithMocks(server, GET, [{}]);
  const callFrom = (first, count) =>
    Promise.all(Array.from({ length: count }, (_, index) => workspace.call(GET, { n: first + index })));
  for (let n = 0; n < 9900; n += 100) await callFrom(n, 100);
  const page = await open(urlOf(workspace));
  await expectText(footer(page)).toContain("9,900 calls");
  await page.getByRole("listbox").press("End");
  await expectText(rows(page).last()).toContain('{"n":0}');

  await page.getByRole("listbox").evaluate((list) => list.scrollTo(0, 120_000));
  await expectText(rows(page).last()).not.toContain('{"n":0}');
  const inView = await rows(page).allTextContents();
  await callFrom(9900, 200);
  await expectText(footer(page)).toContain("10,000 calls");
  await expect.poll(() => rows(page).allTextContents()).toEqual(inView);

  await page.getByRole("listbox").press("Home");
  await expectText(rows(page).first()).toContain('{"n":10099}');
  expect(await page.locator("*").count()).toBeLessThan(700);
  await page.getByRole("searchbox").fill('"n":5000}');
  await expectText(footer(page)).toContain("1 of 10,000 calls");
});

test("the search reads whole messages and metadata, of new calls too, and a row names its mock", async () => {
  const workspace = await workspaceWithMocks(server, GET, [{ name: "Any order" }]);
  const padding = "x".repeat(5000);
  for (const last of ["needle", "hay"]) await workspace.call(GET, { padding, last });
  const page = await open(urlOf(workspace));
  await page.getByRole("searchbox").fill("NEEDLE");
  await expectText(footer(page)).toContain("1 of 2 calls");
  await workspace.call(GET, {}, { metadata: { note: `${padding}needle` } });

  await expectText(footer(page)).toContain("2 of 3 calls");
  await expectText(rows(page).first()).toContain("Any order");
});

test("a conversation is one timeline", async () => {
  const echo = { kind: "bidi_stream", template: true, response: { echo: "{{ request.n }}" } };
  const workspace = await workspaceWithMocks(server, GET, [echo]);
  await workspace.stream(GET, [{ n: 1 }, { n: 2 }]);
  const page = await open(urlOf(workspace));
  await rows(page).click();

  await expect
    .poll(() => region(page, "Timeline").getByRole("listitem").allTextContents())
    .toEqual(
      [/^Client →\+.*s\{ "n": 1/, /^← Server\+.*"echo": 1/, /"n": 2/, /"echo": 2/, /^End\+.*OK/].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    );
});
