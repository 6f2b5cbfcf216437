import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { repoRoot } from "../support/process.js";

export const docPages = readdirSync(join(repoRoot, "docs"), { recursive: true }).filter((name) => name.endsWith(".md"));

export const readDocPage = (name) => readFileSync(join(repoRoot, "docs", name), "utf8");

export function codeBlocks(markdown) {
  return Array.from(markdown.matchAll(/^```(\w*)\n(.*?)^```$/gms), ([, language, text]) => ({
    language,
    text: text.trim(),
  }));
}

/** The cells of the first table after a heading, row by row, without its header and without backticks. */
export function tableUnder(heading, markdown) {
  const [table] = markdown.split(`# ${heading}\n`)[1].match(/(^\|.*\n)+/m);
  const rows = table.replaceAll("`", "").trim().split("\n").slice(2);
  return rows.map((row) =>
    row
      .slice(1, -1)
      .trim()
      .split(/ +\| +/),
  );
}
