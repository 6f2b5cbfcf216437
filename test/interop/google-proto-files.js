// Google's public APIs, as the google-proto-files package holds them.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { repoRoot } from "../support/process.js";

export const root = join(repoRoot, "node_modules/google-proto-files");
const BUILT_IN = /^google\/(protobuf|api|rpc|type|longrunning)\/[^/]+$/;
const IMPORT = /^import\s+(?:public\s+|weak\s+)?"([^"]+)"/gm;

const textOf = (path) => readFileSync(join(root, path), "utf8");

function protosIn(folder, options) {
  return readdirSync(join(root, folder), options)
    .filter((name) => name.endsWith(".proto"))
    .map((name) => `${folder}/${name}`);
}

/** Every folder that declares a service, such as `google/pubsub/v1`. */
export function apiFolders() {
  const withService = protosIn("google", { recursive: true }).filter((path) => /^service /m.test(textOf(path)));
  return [...new Set(withService.map((path) => path.slice(0, path.lastIndexOf("/"))))].sort();
}

/** An API's files and all that they import, but for the server's built-in files, as text by path. */
export function apiFiles(folder) {
  const paths = new Set(protosIn(folder));
  const files = {};
  for (const path of paths) {
    files[path] = textOf(path);
    for (const [, imported] of files[path].matchAll(IMPORT)) {
      // An import that the package lacks is left for the server to report.
      if (!BUILT_IN.test(imported) && existsSync(join(root, imported))) paths.add(imported);
    }
  }
  return files;
}
