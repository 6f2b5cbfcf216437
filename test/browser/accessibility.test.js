import axe from "axe-core";
import { beforeAll, expect, test } from "vitest";
import { sharedServer } from "../support/server.js";
import { sharedBrowser } from "./dashboard-page.js";
import { SCENES, showcase, showScene } from "./showcase.js";

const server = sharedServer();
const open = sharedBrowser();
let workspace;
beforeAll(async () => {
  workspace = await showcase(server);
});

/** In the page: the words of up to 24 letters that run over two lines. Messages are data, and may wrap anywhere. */
function brokenWords() {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const broken = [];
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    for (const { 0: word, index } of node.parentElement.closest("pre")
      ? []
      : node.data.matchAll(/\b[A-Za-z]{2,24}\b/g)) {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + word.length);
      if (new Set(Array.from(range.getClientRects(), ({ top }) => Math.round(top))).size > 1) broken.push(word);
    }
  }
  return broken;
}

async function faultsOf(page) {
  await page.evaluate(axe.source);
  const faults = [];
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
    const { violations } = await page.evaluate(() =>
      globalThis.axe.run({ preload: false, resultTypes: ["violations"] }),
    );
    for (const { id, impact, nodes } of violations)
      if (impact !== "minor")
        faults.push(`${colorScheme}: ${id}: ${nodes.slice(0, 3).map(({ html }) => html.slice(0, 150))}`);
  }
  return [...faults, ...(await page.evaluate(brokenWords))];
}

const WIDTHS = [1280, 400];
const sized = (width) => ({ viewport: { width, height: 820 } });

test.each(Object.keys(SCENES).flatMap((name) => WIDTHS.map((width) => [name, width])))(
  "%s at %i px has nothing that axe-core finds serious or moderate, and no broken name",
  async (name, width) => {
    const page = await open(server.httpUrl, sized(width));
    await showScene(page, workspace, name);

    expect(await faultsOf(page)).toEqual([]);
  },
);

test.each(WIDTHS)("nor have the first page, an empty workspace and one that is gone, at %i px", async (width) => {
  const { dashboard_url: empty } = (await server.workspace()).created;
  for (const url of [server.httpUrl, empty, `${empty}/schemas`, `${empty}/data`, `${server.httpUrl}/#/default`]) {
    const page = await open(url, sized(width));
    await page.locator(".empty, .home").waitFor();

    expect(await faultsOf(page), url).toEqual([]);
  }
});
