// A workspace with a real schema and a day's worth of variety, and the ways to every view of it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bodyOf } from "../support/api.js";
import { repoRoot } from "../support/process.js";
import { SHOP_FILES } from "../support/shop.js";

const SECRETS = "/google.cloud.secretmanager.v1.SecretManagerService";
const google = (name) => `google/cloud/secretmanager/v1/${name}.proto`;
const read = (path) => [path, readFileSync(join(repoRoot, "node_modules/google-proto-files", path), "utf8")];

export async function showcase(server) {
  const workspace = await server.workspace({ name: "Checkout tests" });
  const files = { ...SHOP_FILES, ...Object.fromEntries(["service", "resources"].map(google).map(read)) };
  bodyOf(await workspace.post("/schemas", { files }));
  await workspace.mock([
    { method: `${SECRETS}/*`, name: "Secrets", emulate: true },
    {
      method: "/shop.Shop/Get",
      name: "A purple lamp",
      match_conditions: { colour: "PURPLE", count: { $gte: 1 }, price: { currency: "EUR" } },
      response: { display_name: "Lamp", in_stock: true, price: { currency: "EUR", cents: 4900 }, tags: ["home"] },
    },
    {
      method: "/shop.Shop/Get",
      name: "Sold out",
      match_conditions: { count: 99 },
      error: { code: "FAILED_PRECONDITION" },
    },
    { method: "/shop.Shop/Get", name: "Slow day", disabled: true, delay_ms: 2000 },
    {
      method: "/shop.Shop/Chat",
      name: "Echo",
      template: true,
      delay_ms: 15,
      response: { count: "{{ request.count + 1 }}" },
    },
    { method: "/shop.Orders/Pay", scenario: { name: "order", next: "paid" }, response: { paid: true } },
  ]);
  const call = (method, request) =>
    server.post(method, request, { "workspace-id": workspace.id, "content-type": "application/json" });
  for (const [n, secret_id] of ["database-password", "stripe-api-key", "signing-key", "smtp-login"].entries()) {
    const secret = { labels: { team: "checkout" }, replication: { automatic: {} } };
    await call(`${SECRETS}/CreateSecret`, { parent: "projects/shop", secret_id, secret });
    await call(`${SECRETS}/GetSecret`, { name: `projects/shop/secrets/${n === 2 ? "old" : secret_id}` });
    await call("/shop.Shop/Get", {
      colour: "PURPLE",
      count: n === 3 ? 99 : n + 1,
      price: { currency: n === 3 ? "NOK" : "EUR" },
    });
    await call("/shop.Orders/Pay", { order_id: 1041 + n });
  }
  const frames = [1, 5].map((count) => `\0\0\0\0\v{"count":${count}}`).join("");
  await server.post("/shop.Shop/Chat", frames, {
    "workspace-id": workspace.id,
    "content-type": "application/connect+json",
  });
  await call("/shop.Shop/Get", { colour: "GREEN", count: 2, price: { currency: "USD" } });
  return workspace;
}

const row = (text) => (page) => page.getByRole("option").filter({ hasText: text }).first().click();
const press = (name) => (page) => page.getByRole("button", { name }).first().click();
const until = (selector) => (page) => page.locator(selector).first().waitFor();

async function suggest(page) {
  await page.locator(".cm-line", { hasText: '"colour"' }).click();
  for (const key of ["End", "Enter", "Control+Space"]) await page.keyboard.press(key);
}

async function suggestValues(page) {
  await page
    .locator(".cm-line")
    .getByText('"PURPLE"')
    .click({ position: { x: 8, y: 8 } });
  await page.keyboard.press("Control+Space");
}

async function mistype(page) {
  await page.locator(".cm-content").fill('{\n  "method": "/shop.Shop/Get",\n  "response": { "colour": "GREN" }\n}');
}

/** Each with its view, and the steps from there. */
export const SCENES = {
  calls: ["calls", until(".answerer:text('Echo')")],
  miss: ["calls", row("NO MOCK"), until(".diff")],
  stream: ["calls", row("Chat"), until(".timeline")],
  emulated: ["calls", row("CreateSecret"), until(".facts")],
  mocks: ["mocks", until(".row")],
  editor: ["mocks", row("A purple lamp"), until(".verdicts")],
  completion: ["mocks", row("A purple lamp"), until(".verdicts"), suggest, until(".cm-tooltip")],
  values: ["mocks", row("A purple lamp"), until(".verdicts"), suggestValues, until(".cm-tooltip")],
  mistake: ["mocks/new", until(".cm-line"), mistype, until(".problems .notice")],
  schemas: ["schemas", press(/^CreateSecret/), press(/^secret Secret/), until(".members .members")],
  try: ["try", until(".cm-line"), press(/^Send$/), until("[aria-label=Reply] .messages, [aria-label=Reply] .notice")],
  data: ["data", until(".row")],
  record: ["data", row("signing-key"), until(".cm-line")],
  settings: ["settings", until(".import")],
  shortcuts: ["mocks", until(".row"), (page) => page.keyboard.press("?"), until("dialog")],
};

export async function showScene(page, workspace, name) {
  const [view, ...steps] = SCENES[name];
  await page.goto("about:blank");
  await page.goto(`${workspace.created.dashboard_url}/${view}`);
  for (const step of steps) await step(page);
}
