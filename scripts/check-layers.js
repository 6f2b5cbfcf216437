// The lint rule for the layers of src/. It reads every import, of types and of values, static or not.

import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";

/** From the bottom up. A folder may import only those below it, so no two can import each other. */
const ORDER = [
  // Foundations
  "base",
  "offload",
  "text",
  // The engine, which imports no transport, codec or database
  "engine/data",
  "engine/protocol",
  "engine/conditions",
  "engine/cel/values",
  "engine/cel/functions",
  "engine/cel",
  "engine/replies/steps",
  "engine/replies",
  "engine/effects",
  "engine/mocks",
  "engine/selection",
  "engine/log",
  "engine/workspaces",
  "engine/exchange",
  "engine/proxy",
  "engine/calls",
  "engine/verify",
  "engine/actions",
  // Storage, sockets and protobuf
  "store",
  "net",
  "schema/descriptors",
  "schema/struct",
  "schema/protojson",
  "schema/generate",
  "schema/emulate",
  "schema/rules",
  "schema",
  "schema/describe",
  "schema/imports",
  "schema/sources",
  "schema/compile",
  // Protocols and their transports, and then their list
  "grpc",
  "web",
  "rest",
  "ports",
  "reflection",
  "ptag",
  "onc/xdr",
  "onc/language",
  "onc",
  "onc/wire",
  "protocols",
  "read-aside",
  // Ways in
  "files",
  "convert/dialect",
  "convert/gripmock/templates",
  "convert/gripmock",
  "convert/wiremock/templates",
  "convert/wiremock",
  "convert",
  "control",
  "crew",
  "server-options",
  "server",
  "workers",
  "sdk",
  "cli/types",
  "cli",
];

const IMPORT = /\b(?:from|import)\s*\(?\s*"(\.[^"]*)"/g;

/**
 * A loose file counts as a folder of its own, so it too must be listed.
 * @type {(path: string) => string}
 */
const folderOf = (path) => (path.includes("/") ? posix.dirname(path) : path.replace(/\.[jt]s$/, ""));

const source = process.argv[2] ?? join(import.meta.dirname, "../src");
const problems = [];
for (const name of readdirSync(source, { recursive: true }).filter((each) => each.endsWith(".ts"))) {
  const path = name.replaceAll("\\", "/");
  const own = folderOf(path);
  if (!ORDER.includes(own)) problems.push(`src/${path}: ${own} has no place in scripts/check-layers.js`);
  for (const [, target] of readFileSync(join(source, name), "utf8").matchAll(IMPORT)) {
    const other = folderOf(posix.join(posix.dirname(path), target));
    if (ORDER.includes(own) && ORDER.indexOf(other) > ORDER.indexOf(own))
      problems.push(`src/${path}: ${own} may not import ${other}, which lies above it (${target})`);
  }
}
for (const problem of problems) console.error(problem);
process.exitCode = problems.length > 0 ? 1 : 0;
