// Builds dist/: the bundled code, the built-in descriptors and the static pages.

import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";
import { writeBuiltinProtos } from "./builtin-protos.js";
import { loadSource } from "./load-source.js";
import { shipSqlite } from "./ship-sqlite.js";

process.chdir(join(import.meta.dirname, ".."));
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const searchPaths = createRequire(import.meta.url).resolve.paths("stubwire");
const installed = (name) => {
  const modules = searchPaths.find((path) => existsSync(join(path, name)));
  if (!modules) throw new Error(`${name} is not installed; run npm ci`);
  return join(modules, name);
};

/** To import a CommonJS package, Node first scans its source for exports. Requiring it saves that at every start. */
const requireAtStart = {
  name: "require-at-start",
  setup({ onResolve, onLoad }) {
    const filter = /^(commander|fastify|jsonc-parser|pino|protobufjs\/minimal\.js)$/;
    onResolve({ filter }, ({ path, kind }) =>
      kind === "import-statement" ? { path, namespace: "required" } : undefined,
    );
    onLoad({ filter, namespace: "required" }, ({ path }) => ({ contents: `module.exports = require("${path}");` }));
  },
};

async function bundleCode() {
  await build({
    entryPoints: {
      index: "src/sdk/index.ts",
      cli: "src/cli/main.ts",
      "document-helper": "src/text/document-helper.ts",
      "message-helper": "src/read-aside/message-helper.ts",
      "schema-helper": "src/schema/compile/schema-helper.ts",
    },
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    // Development dependencies are inlined. TypeBox is hundreds of small modules, which cost every start 0.2 s.
    // grpc-js would bring proto-loader, for features that are not used, and with it an install script that fails pnpm.
    external: [...Object.keys(manifest.dependencies), "@grpc/proto-loader"],
    plugins: [requireAtStart],
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
    logLevel: "warning",
  });
  cpSync(
    join(installed("@grpc/reflection"), "build/proto/grpc/reflection/v1/reflection.proto"),
    "dist/reflection.proto",
  );
  shipSqlite("dist/better-sqlite3");
}

/** Only the SDK's public types ship; they refer to nothing else. */
function writeDeclarations() {
  const scratch = "dist/declarations";
  const flags = [
    "--noEmit",
    "false",
    "--noCheck",
    "--declaration",
    "--emitDeclarationOnly",
    "--rootDir",
    "src",
    "--outDir",
    scratch,
  ];
  execFileSync(process.execPath, [join(installed("typescript"), "bin/tsc"), ...flags], { stdio: "inherit" });
  for (const name of ["index", "types", "api.generated", "errors"])
    cpSync(`${scratch}/sdk/${name}.d.ts`, `dist/${name}.d.ts`);
  rmSync(scratch, { recursive: true });
}

async function writeEditorSchema() {
  const { MockDocument } = await loadSource("src/files/mock-document.ts");
  const schema = { $schema: "http://json-schema.org/draft-07/schema#", ...MockDocument };
  writeFileSync("dist/mock.schema.json", `${JSON.stringify(schema, null, 2)}\n`);
}

function copyApiDocs() {
  cpSync("src/control/docs-page", "dist/public/docs", { recursive: true });
  for (const name of ["swagger-ui-bundle.js", "swagger-ui-bundle.js.LICENSE.txt", "swagger-ui.css"]) {
    cpSync(join(installed("swagger-ui-dist"), name), join("dist/public/docs", name));
  }
}

async function bundleDashboard() {
  const outdir = "dist/public/dashboard";
  // The editor is a bundle of its own, which the page loads when it needs it.
  const editorApart = {
    name: "editor-apart",
    setup: ({ onResolve }) =>
      onResolve({ filter: /\/editor\/editor\.js$/ }, () => ({ path: "./editor.js", external: true })),
  };
  await build({
    entryPoints: [
      { in: "dashboard/main.tsx", out: "dashboard" },
      { in: "dashboard/styles/index.css", out: "dashboard" },
      { in: "dashboard/editor/editor.ts", out: "editor" },
    ],
    plugins: [editorApart],
    outdir,
    bundle: true,
    minify: true,
    format: "esm",
    target: ["chrome123", "firefox124", "safari17.5"],
    logLevel: "warning",
  });
  for (const name of ["index.html", "icon.svg"]) cpSync(join("dashboard", name), join(outdir, name));
}

rmSync("dist", { recursive: true, force: true });
await import("./api-types.js");
await bundleCode();
writeDeclarations();
await writeEditorSchema();
writeBuiltinProtos(installed);
copyApiDocs();
await bundleDashboard();
