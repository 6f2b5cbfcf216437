// A front end's own site, on another origin than the mock server's.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { build } from "esbuild";
import { repoRoot, run, scratchFolder } from "../support/process.js";

export const LIBRARY_PROTO = `
  syntax = "proto3";
  package library;

  service Library {
    rpc Get(Query) returns (Book) { option idempotency_level = NO_SIDE_EFFECTS; }
    rpc List(Query) returns (stream Book);
  }

  message Query { string author_name = 1; }
  message Book { string full_title = 1; int64 copies_sold = 2; }
  message Refusal { int32 days_to_wait = 1; }
`;

async function compileSchema() {
  const { path, remove } = scratchFolder();
  try {
    writeFileSync(join(path, "library.proto"), LIBRARY_PROTO);
    const protoc = join(repoRoot, "node_modules/.bin/protoc");
    const { code, stderr } = await run([protoc, "-o", "schema.binpb", "library.proto"], { cwd: path });
    if (code !== 0) throw new Error(stderr);
    return readFileSync(join(path, "schema.binpb"));
  } finally {
    remove();
  }
}

async function bundleScript() {
  const entryPoints = [join(import.meta.dirname, "connect-web-page.js")];
  const { outputFiles } = await build({ entryPoints, bundle: true, write: false });
  return outputFiles[0].contents;
}

export async function startSite() {
  const files = new Map([
    ["/", { type: "text/html", body: '<!doctype html><script src="/page.js"></script>' }],
    ["/page.js", { type: "text/javascript", body: await bundleScript() }],
    ["/schema.binpb", { type: "application/octet-stream", body: await compileSchema() }],
  ]);
  const server = createServer(({ url }, response) => {
    const file = files.get(url);
    if (file) response.writeHead(200, { "content-type": file.type }).end(file.body);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { origin: `http://localhost:${server.address().port}`, close: () => server.close() };
}
