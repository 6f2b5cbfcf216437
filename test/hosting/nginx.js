import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { makeCertificates } from "../interop/certificates.js";
import { folderWith } from "../support/folder.js";
import { frame } from "../support/grpc.js";
import { repoRoot } from "../support/process.js";
import { freshDatabase } from "../support/server.js";
import { freePorts, isListening } from "./ports.js";
import { clientsOf, ownReplica, startPair } from "./replicas.js";

const TEMPORARY_FOLDERS = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];

function configWith(substitutions) {
  let config = readFileSync(join(repoRoot, "deploy/nginx.conf"), "utf8");
  for (const [deployed, local] of Object.entries(substitutions)) {
    if (!config.includes(deployed)) throw new Error(`deploy/nginx.conf has no "${deployed}"`);
    config = config.replaceAll(deployed, local);
  }
  return config;
}

/** For the running test, two replicas behind deploy/nginx.conf with only its addresses and paths changed. */
export async function deployBehindNginx() {
  const folder = folderWith();
  // Started by root, nginx runs its workers as nobody.
  chmodSync(folder, 0o755);
  const { authority } = makeCertificates(folder);
  const ports = await freePorts(5);
  const [http, https, grpc, innerPlain, innerTls] = ports.map((port) => `127.0.0.1:${port}`);
  const flags = ["--public-grpc-endpoint", grpc, "--trust-proxy", "127.0.0.0/8"];
  const replicas = await startPair(await freshDatabase(), flags, ownReplica);
  const config = configWith({
    "127.0.0.1:50052": innerPlain,
    "127.0.0.1:50053": innerTls,
    "listen 8080": `listen ${http}`,
    "listen 8443": `listen ${https}`,
    "listen 50051": `listen ${grpc}`,
    "stubwire-1:8080": new URL(replicas[0].httpUrl).host,
    "stubwire-2:8080": new URL(replicas[1].httpUrl).host,
    "stubwire-1:50051": replicas[0].grpcEndpoint,
    "stubwire-2:50051": replicas[1].grpcEndpoint,
    "/etc/nginx/tls": folder,
    "/var/log/nginx": folder,
    "/run/nginx.pid": join(folder, "nginx.pid"),
    "\nhttp {": `\nhttp {${TEMPORARY_FOLDERS.map((name) => `${name}_temp_path ${join(folder, name)};`).join("")}`,
  });
  const configPath = join(folder, "nginx.conf");
  writeFileSync(configPath, config);
  const nginx = spawn("nginx", ["-e", "stderr", "-c", configPath, "-g", "daemon off;"], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: "inherit",
  });
  await once(nginx, "spawn");
  const exited = once(nginx, "exit");
  onTestFinished(async () => {
    nginx.kill();
    await exited;
  });
  await vi.waitUntil(() => isListening("127.0.0.1", ports[0]), 15_000);
  const addresses = { httpUrl: `http://${http}`, httpsUrl: `https://${https}`, grpcEndpoint: grpc };
  const clients = clientsOf(addresses);
  onTestFinished(clients.close);
  return { ...addresses, ...clients, replicas, caFile: authority.cert, accessLog: join(folder, "access.log") };
}

const WEB_REQUESTS = {
  connect: { type: "application/json", body: "{}" },
  "connect GET": { query: "?encoding=json&message=%7B%7D" },
  "connect stream": { type: "application/connect+json", body: frame(Buffer.from("{}")) },
  "grpc-web": { type: "application/grpc-web+proto", body: frame(Buffer.alloc(0)) },
};

/** Sends an empty message to the HTTP port, and gives `{status, headers, body}`. */
export async function webCall({ httpUrl }, { id }, method, protocol, metadata) {
  const { type, body, query = "" } = WEB_REQUESTS[protocol];
  const headers = { ...metadata, ...(type && { "content-type": type }), "workspace-id": id };
  const sent = request(httpUrl + method + query, { method: body ? "POST" : "GET", headers, maxHeaderSize: 2 ** 20 });
  const [response] = await once(sent.end(body), "response");
  return { status: response.statusCode, headers: response.headers, body: (await response.toArray()).join("") };
}
