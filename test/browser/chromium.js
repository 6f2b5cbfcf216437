import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

/** Without these, Chromium calls home at every start. */
const QUIET_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
  if (!found) throw new Error("These tests need Chromium: put it on the PATH, or give its path in CHROMIUM");
  return found;
}

/** Starts the system's Chromium, headless, and gives Playwright's `Browser`. The caller closes it. */
export function launchChromium() {
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? findChromium(), args: QUIET_FLAGS });
}
