// Builds dist/: the bundled code, the built-in descriptors and the static pages.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";

process.chdir(join(import.meta.dirname, ".."));
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const searchPaths = createRequire(import.meta.url).resolve.paths("stubwire");
const installed = (name) => {
  const modules = searchPaths.find((path) => existsSync(join(path, name)));
  if (!modules) throw new Error(`${name} is not installed; run npm ci`);
  return join(modules, name);
};

async function bundleCode() {
  // TypeBox is hundreds of small modules; inlining it takes about 0.2 s off every start.
  const external = Object.keys(manifest.dependencies).filter((name) => name !== "@sinclair/typebox");
  await build({
    entryPoints: { cli: "src/cli/main.ts", "document-worker": "src/files/document-worker.ts" },
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    external,
    logLevel: "warning",
  });
}

function compileBuiltinProtos() {
  const protosIn = (root, folder) =>
    readdirSync(join(root, folder))
      .filter((name) => name.endsWith(".proto"))
      .map((name) => `${folder}/${name}`);
  const protobuf = join(installed("protoc"), "include");
  const googleapis = installed("google-proto-files");
  execFileSync(
    process.execPath,
    [
      join(installed("protoc"), "protoc.cjs"),
      `-I${protobuf}`,
      `-I${googleapis}`,
      `-Igrpc=${join(installed("grpc-health-check"), "proto")}`,
      `-I${join(installed("@grpc/reflection"), "build/proto")}`,
      "--include_imports",
      "--descriptor_set_out=dist/builtin.binpb",
      ...protosIn(protobuf, "google/protobuf"),
      ...["api", "rpc", "type", "longrunning"].flatMap((folder) => protosIn(googleapis, `google/${folder}`)),
      "grpc/health/v1/health.proto",
      "grpc/reflection/v1/reflection.proto",
      "grpc/reflection/v1alpha/reflection.proto",
    ],
    { stdio: ["ignore", "inherit", "pipe"] },
  );
}

function copyApiDocs() {
  cpSync("src/control/docs-page", "dist/public/docs", { recursive: true });
  for (const name of ["swagger-ui-bundle.js", "swagger-ui-bundle.js.LICENSE.txt", "swagger-ui.css"]) {
    cpSync(join(installed("swagger-ui-dist"), name), join("dist/public/docs", name));
  }
}

rmSync("dist", { recursive: true, force: true });
await bundleCode();
compileBuiltinProtos();
copyApiDocs();
