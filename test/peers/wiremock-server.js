import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { bodyOf, controlApi } from "../support/api.js";
import { GrpcClient } from "../support/grpc.js";
import { repoRoot, run, scratchFolder } from "../support/process.js";
import { PROTOS } from "../support/shop.js";

const JARS = join(repoRoot, ".cache/wiremock");

async function mustRun(command) {
  const { code, stdout, stderr } = await run(command).catch((cause) => {
    throw new Error(`The comparison with WireMock needs ${command[0]} on the PATH`, { cause });
  });
  if (code !== 0) throw new Error(`${command.join(" ")} failed:\n${stdout}${stderr}`);
}

/** Maven does next to nothing when the jars are there. */
async function install() {
  await mustRun(["java", "-version"]);
  const pom = join(repoRoot, "bench/peers/wiremock/pom.xml");
  await mustRun(["mvn", "-B", "-q", "-f", pom, "dependency:copy-dependencies", `-DoutputDirectory=${JARS}`]);
}

function portOf(child, exited) {
  let output = "";
  return new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text) => {
        output += text;
        const [, port] = /^port: +(\d+)\s/m.exec(output) ?? [];
        if (port) resolve(port);
      });
    }
    exited.then(() => reject(new Error(`WireMock ended before it listened:\n${output}`)), reject);
  });
}

/** The real WireMock, with the shop's schema, on a free loopback port. */
export async function startWireMock() {
  await install();
  const { path: root, remove } = scratchFolder();
  mkdirSync(join(root, "grpc"));
  const protoc = join(repoRoot, "node_modules/.bin/protoc");
  await mustRun([protoc, `-I${PROTOS}`, "--include_imports", `-o${join(root, "grpc/shop.dsc")}`, "shop/api.proto"]);
  const flags = ["--bind-address", "127.0.0.1", "--port", "0", "--root-dir", root, "--disable-banner"];
  const child = spawn("java", ["-XX:TieredStopAtLevel=1", "-cp", join(JARS, "*"), "wiremock.Run", ...flags]);
  const exited = once(child, "close").finally(remove);
  const endpoint = `127.0.0.1:${await portOf(child, exited)}`;
  const grpc = new GrpcClient(endpoint);
  return {
    ...grpc.withMetadata({}),
    root,

    /** Puts these files in place of all stubs and bodies. */
    async load(files) {
      for (const folder of ["mappings", "__files"]) rmSync(join(root, folder), { recursive: true, force: true });
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(join(root, name)), { recursive: true });
        writeFileSync(join(root, name), content);
      }
      bodyOf(await controlApi(`http://${endpoint}`).post("/__admin/reset"));
    },

    async stop() {
      grpc.close();
      child.kill("SIGKILL");
      await exited;
    },
  };
}
