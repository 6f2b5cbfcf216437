import { expect, test } from "vitest";
import { folderWith } from "../support/folder.js";
import { ownServer, sharedServer } from "../support/server.js";
import {
  button,
  confirm,
  expectCount,
  expectText,
  openTab,
  region,
  replaceIn,
  rows,
  sharedBrowser,
  textbox,
  urlOf,
} from "./dashboard-page.js";

const server = sharedServer();
const open = sharedBrowser();
const GET_USER = "/users.UserService/GetUser";

test("create a workspace, see a miss live, make a mock from it, and see the hit", async () => {
  const page = await open(server.httpUrl);
  await textbox(page, "Name").fill("Checkout");
  await button(page, "Create workspace").click();
  await expectText(page.getByRole("main")).toContain("Waiting for the first call");
  const workspace = server.workspaceById(page.url().split("#/")[1]);
  expect((await workspace.get()).body.name).toBe("Checkout");

  const request = { user_id: 42, filter: { $gt: 1 } };
  expect((await workspace.call(GET_USER, request)).code).toBe(12);
  await expectText(rows(page)).toContain("NO MOCK");
  await rows(page).click();
  await button(page, "Make a mock from this call").click();
  const editor = textbox(page, "Mock as JSON");
  await replaceIn(editor, '"response": {}', '"response": {"name": "Ada"}');
  await button(page, "Create mock").click();
  await expectText(rows(page)).toContain("0 hits");

  expect((await workspace.call(GET_USER, request)).response).toEqual({ name: "Ada" });
  expect((await workspace.call(GET_USER, { ...request, user_id: 7 })).code).toBe(12);
  await expectText(rows(page)).toContain("1 hit");
  await openTab(page, "Calls");
  await expect.poll(() => rows(page).locator(".badge").allTextContents()).toEqual(["NO MOCK", "OK", "NO MOCK"]);
  await rows(page).nth(1).click();
  await expectText(region(page, "Response")).toContain('"name": "Ada"');
  await rows(page).first().click();
  await expect.poll(() => page.locator(".diff tbody tr > *").allTextContents()).toEqual(["user_id", "42", "7"]);
});

test("markup in names, metadata, messages and errors stays text", async () => {
  const markup = "<img src=x onerror=alert(1)><i id=planted>";
  const workspace = await server.workspace({ name: markup });
  await workspace.mock({
    method: GET_USER,
    name: markup,
    scenario: { name: markup, next: markup },
    match_conditions: { [markup]: markup },
    error: { code: 5, message: markup },
  });
  await workspace.call(GET_USER, { [markup]: markup }, { metadata: { note: markup } });
  await workspace.call(GET_USER, { [markup]: `${markup}!` });
  const page = await open(urlOf(workspace));
  async function expectAsText(...locators) {
    for (const locator of locators) await expectText(locator).toContain(markup);
    expect(await page.locator("#planted, img[src=x]").count()).toBe(0);
  }

  await rows(page).first().click();
  await expectAsText(page.locator("h1"), rows(page), region(page, "Nearest mocks"));
  await rows(page).last().click();
  await expectAsText(region(page, "Request metadata"), region(page, "Request"), page.locator(".notice"));
  await button(page, "Call again").click();
  await button(page, "Send").click();
  await expectAsText(region(page, "Snippets"), region(page, "Reply"));
  await openTab(page, "Mocks");
  await rows(page).click();
  await expectAsText(region(page, "Scenarios"), textbox(page, "Mock as JSON"));
  await page.getByRole("link", { name: "Stubwire home" }).click();
  await expectAsText(page.getByRole("navigation", { name: "Recent workspaces" }));
  expect((await workspace.requests())[0].metadata).not.toHaveProperty("referer");
});

test("the page and its files come with a strict policy and no referrer", async () => {
  const page = await server.get("/");
  const assets = Array.from(page.text.matchAll(/(?:src|href)="([^"]+)"/g), ([, path]) => path);
  expect(assets).toHaveLength(3);
  for (const { status, headers } of [page, ...(await Promise.all(assets.map((path) => server.get(`/${path}`))))]) {
    expect(status).toBe(200);
    expect(headers.get("content-security-policy")).toMatch(/^default-src 'self';(?!.*unsafe)/);
    expect(headers.get("referrer-policy")).toBe("no-referrer");
  }
});

test("a workspace shows its time left, can be extended, and says when it is gone", async () => {
  const workspace = await server.workspace({ ttl_hours: 0.5 });
  const page = await open(urlOf(workspace));
  await expectText(page.locator("time")).toMatch(/^\d+ min left$/);
  await button(page, "Extend").click();
  await page.getByRole("radio", { name: "3 days" }).check();
  await button(page, "Keep it").click();
  await expectText(page.locator("time")).toMatch(/days/);

  await workspace.patch("", { ttl_hours: 0.0001 });
  await expectText(page.getByRole("main")).toContain("This workspace is gone");
  await page.getByRole("link", { name: "Create a new workspace" }).click();
  await button(page, "Create workspace").waitFor();
  expect(await page.getByRole("navigation", { name: "Recent workspaces" }).count()).toBe(0);
});

test("the settings rename, export, reset and delete a workspace", async () => {
  const workspace = await server.workspace();
  await workspace.mock({ method: GET_USER });
  await workspace.call(GET_USER);
  const page = await open(urlOf(workspace, "settings"));
  await textbox(page, "Name").fill("Renamed");
  await button(page, "Rename").click();
  await expectText(page.locator("h1")).toBe("Renamed");

  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
  const exported = Buffer.concat(await (await download.createReadStream()).toArray());
  expect(JSON.parse(exported).mocks).toMatchObject([{ method: GET_USER }]);

  await confirm(page, "Reset");
  await expect.poll(() => workspace.requests()).toEqual([]);
  await confirm(page, "Delete");
  await button(page, "Create workspace").waitFor();
  expect((await workspace.get()).status).toBe(404);
});

test("the admin token is asked for when it is needed, and the live log carries it", async () => {
  const mocks = [folderWith({ "mocks.json": [{ method: GET_USER }] })];
  const guarded = await ownServer({ adminToken: "sesame", mocks });
  const page = await open(`${guarded.httpUrl}/#/default`);
  await button(page, "Cancel").click();
  await button(page, "Enter the token").click();
  for (const token of ["wrong", "sesame"]) {
    await page.getByLabel("Admin token", { exact: true }).fill(token);
    await page.keyboard.press("Enter");
    if (token === "wrong") await expectText(page.getByRole("alert")).toContain("refused");
  }
  await expectText(page.locator(".connection")).toBe("Live");
  await guarded.grpc.call(GET_USER);
  await expectCount(rows(page)).toBe(1);

  await openTab(page, "Try a call");
  await button(page, "Send").click();
  await expectText(region(page, "Reply")).toContain("OK");
  expect(JSON.stringify(await guarded.workspaceById("default").requests())).not.toContain("sesame");

  const stranger = await open(guarded.httpUrl);
  await button(stranger, "Create workspace").click();
  await stranger.getByLabel("Admin token", { exact: true }).fill("sesame");
  await button(stranger, "Continue").click();
  await expectText(stranger.locator("h1")).toBe("Untitled workspace");
});

test("the theme follows the system until it is chosen, and the choice is kept", async () => {
  const page = await open(server.httpUrl, { colorScheme: "dark" });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const dark = await background();
  await button(page, "Use the light theme").click();
  await page.reload();
  await button(page, "Use the dark theme").waitFor();
  expect(await background()).not.toBe(dark);
});

test("no view overflows a narrow window, where a detail takes the place of its list", async () => {
  const workspace = await server.workspace({ name: "A long name ".repeat(8) });
  const method = `/${"long.".repeat(20)}Service/Get`;
  await workspace.mock({ method, response: { text: "x".repeat(500) } });
  await workspace.call(method, { text: "y".repeat(500) });
  const page = await open(urlOf(workspace), { viewport: { width: 360, height: 740 } });
  const overflows = () =>
    page.locator("html, main, .panel-body").evaluateAll((all) => all.some((one) => one.scrollWidth > one.clientWidth));
  for (const tab of ["Calls", "Mocks", "Schemas", "Try a call", "Data", "Settings"]) {
    await openTab(page, tab);
    await expect.poll(() => page.title()).toContain(tab);
    await expectCount(page.locator(".loading")).toBe(0);
    expect(await overflows(), tab).toBe(false);
    if (tab !== "Calls" && tab !== "Mocks") continue;
    await rows(page).click();
    await page.locator(".facts").first().waitFor();
    expect(await page.locator(".list").isVisible()).toBe(false);
    expect(await overflows(), `the detail of ${tab}`).toBe(false);
  }
});
