import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "./chromium.js";

/** Chromium reports every refused or broken request in the console, though the page handles it. */
const FAILED_REQUEST = /^Failed to load resource/;

/**
 * One Chromium for all the tests of a file. Gives the function that opens a URL in a fresh profile. The running test
 * then fails if the page logs an error, breaks its policy, sends a referrer or reaches beyond its server.
 */
export function sharedBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  return async function open(url, options) {
    const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    context.setDefaultTimeout(20_000);
    const page = await context.newPage();
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("console", (message) => {
      if (message.type() === "error" && !FAILED_REQUEST.test(message.text())) faults.push(message.text());
    });
    page.on("request", (request) => {
      if (request.headers().referer) faults.push(`${request.url()} has a referrer`);
      if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`${request.url()} is elsewhere`);
    });
    await page.addInitScript(() =>
      addEventListener("securitypolicyviolation", (event) => console.error(`Violates ${event.violatedDirective}`)),
    );
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

export const urlOf = (workspace, view = "calls") => `${workspace.created.dashboard_url}/${view}`;

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const region = (scope, name) => scope.getByRole("region", { name, exact: true });
export const textbox = (scope, name) => scope.getByRole("textbox", { name, exact: true });
export const rows = (page) => page.locator(".list").getByRole("option");
export const openTab = (page, name) => page.getByRole("navigation").getByRole("link", { name }).click();

/** Presses a button that asks first, and agrees. */
export async function confirm(page, name) {
  await button(page, name).click();
  await button(page.getByRole("dialog"), name).click();
}

/** Waits for what a locator shows: `await expectText(locator).toContain("…")`. */
export const expectText = (locator) => expect.poll(async () => (await locator.allTextContents()).join("\n"));
export const expectCount = (locator) => expect.poll(() => locator.count());

/** What an editor holds, as far as it has drawn it. */
export const textIn = async (editor) => {
  await editor.waitFor();
  return (await editor.locator(".cm-line").allTextContents()).join("\n");
};

/** Selects with the keyboard, since an editor does not always hear of a selection that a script makes. */
export async function typeOver(editor, text) {
  await editor.press("ControlOrMeta+a");
  const { keyboard } = editor.page();
  await (text === "" ? keyboard.press("Delete") : keyboard.insertText(text));
}
export const replaceIn = async (editor, from, to) => typeOver(editor, (await textIn(editor)).replace(from, to));

/** Drags paths in from outside the browser, as a user does from a file manager. */
export async function drop(page, files) {
  const { x, y } = await page.getByText("Drop .proto files here").boundingBox();
  const devtools = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await devtools.send("Input.dispatchDragEvent", { type, x, y, data: { items: [], files, dragOperationsMask: 1 } });
  }
}
