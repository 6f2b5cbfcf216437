// Photographs every view of the dashboard, light and dark, wide and narrow. docs/dashboard.png is values-light-1280.png.
// Usage: node scripts/screenshots.js FOLDER [SCENE...]. Needs a build, and Chromium.
import { join } from "node:path";
import { launchChromium } from "../test/browser/chromium.js";
import { SCENES, showcase, showScene } from "../test/browser/showcase.js";
import { spawnServer } from "../test/support/process.js";

const [folder, ...wanted] = process.argv.slice(2);
const [server, browser] = await Promise.all([spawnServer(), launchChromium()]);
try {
  const workspace = await showcase(server);
  for (const name of wanted.length > 0 ? wanted : Object.keys(SCENES)) {
    for (const width of [1280, 400]) {
      const page = await browser.newPage({ viewport: { width, height: 820 } });
      page.on("console", (message) => message.type() === "error" && console.error(name, message.text()));
      page.on("pageerror", (error) => console.error(name, error));
      await showScene(page, workspace, name);
      for (const colorScheme of ["light", "dark"]) {
        await page.emulateMedia({ colorScheme });
        await page.locator(`html[data-theme=${colorScheme}]`).waitFor();
        await page.screenshot({ path: join(folder, `${name}-${colorScheme}-${width}.png`) });
      }
      await page.close();
    }
  }
} finally {
  await Promise.all([server.stop(), browser.close()]);
}
