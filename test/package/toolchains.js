// The tools that come as npm packages: the Nodes and package managers that installs are tried with, and buf.
import { join } from "node:path";
import { repoRoot } from "../support/process.js";

const host = `${process.platform}-${process.arch}`;
/** What npm's `node` package wraps. Unlike the wrapper, it needs no install script. */
const nodePackage = host === "darwin-arm64" ? `node-bin-${host}` : `node-${host}`;

function tool(name, packageName, version, executable) {
  const folder = join(repoRoot, ".cache", name);
  return [name, { packageName, version, folder, path: join(folder, "node_modules/tool", executable) }];
}

export const tools = Object.fromEntries([
  tool("node-20", nodePackage, "20.20.2", "bin/node"),
  tool("node-22", nodePackage, "22.24.0", "bin/node"),
  tool("node-24", nodePackage, "24.24.0", "bin/node"),
  tool("npm-11", "npm", "11.21.3", "bin/npm-cli.js"),
  tool("npm-12", "npm", "12.2.3", "bin/npm-cli.js"),
  tool("buf", `@bufbuild/buf-${host.replace("linux-arm64", "linux-aarch64")}`, "1.76.0", "bin/buf"),
  tool("pnpm-12", `@pnpm/exe.${host}`, "12.29.0", "pnpm"),
]);
