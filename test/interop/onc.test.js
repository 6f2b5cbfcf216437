// ONC RPC with other people's programs. Most of them look for the portmapper on port 111, which takes root.
import { spawn } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { freePorts } from "../hosting/ports.js";
import { bodyOf, controlApi } from "../support/api.js";
import { folderWith } from "../support/folder.js";
import { oncWorkspace, overTcp, overUdp, SHELF, SHELF_FILE } from "../support/onc.js";
import { builtCli, repoRoot, run, spawnServer } from "../support/process.js";
import { pythonEnvironments } from "./client-paths.js";
import { shell, stdoutOf } from "./clients.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer();
/** A loopback address of its own, so that port 111 is free even where rpcbind runs on 127.0.0.1. */
const HOST = "127.0.0.111";
const DEBIAN_FILES = "/usr/include/rpcsvc";
const NFS = join(repoRoot, "examples/nfs");
const MENU = "Crème brûlée\nSmørrebrød\n";
/** As sunrpc reports it. */
const PROC_UNAVAIL = "RPCUnpackError: call failed: 3";
const env = { PATH: `${process.env.PATH}:/usr/sbin` };
const pythonClients = [pythonEnvironments.onc.python, join(import.meta.dirname, "python/onc_clients.py")];
const python = async (role, endpoint, ...rest) =>
  JSON.parse(stdoutOf(await run([...pythonClients, role, ...endpoint.split(":"), ...rest])));
const rpcinfo = (...args) => run(["rpcinfo", ...args.map(String)], { env });

async function ownProcess(flags) {
  const own = await spawnServer(flags);
  onTestFinished(() => own.stop());
  return own;
}

async function serveOn111({ skip }, flags) {
  skip(process.getuid() !== 0, "Only root may listen on port 111");
  return (await ownProcess(["--host", HOST, "--onc-port", "111", ...flags])).workspaceById("default");
}

describe.each(["tcp", "udp"])("over %s", (transport) => {
  test("rpcinfo pings a workspace's own port", async () => {
    const port = Number((await oncWorkspace(server)).onc.split(":")[1]);
    const ping = (...target) => rpcinfo("-a", `127.0.0.1.${port >> 8}.${port & 255}`, "-T", transport, ...target);

    expect(stdoutOf(await ping(SHELF, 1))).toContain("version 1 ready and waiting");
    expect((await ping(SHELF, 2)).stderr).toContain("low version = 1, high version = 3");
    expect((await ping(77, 1)).stderr).toContain("Program unavailable");
  });

  test("a client that rpcgen has made finds the port, and gets results and a refusal", async (context) => {
    const workspace = await serveOn111(context, ["--proto", SHELF_FILE]);
    const mocks = [
      { method: "SHELF/SHELF_V1/ECHO", match_metadata: { uid: 1000 }, template: true, response: "{{ request }}" },
      { method: "SHELF/SHELF_V1/LIST", response: { value: [{ title: "One" }, { title: "Two" }] } },
      { method: "SHELF/SHELF_V1/FIND", match_conditions: { value: 7 }, response: { days: 3 } },
      { method: "SHELF/SHELF_V1/ADD", error: { code: "AUTH_TOOWEAK" } },
    ];
    await workspace.mock(mocks.map((mock) => ({ protocol: "onc", ...mock })));
    const cwd = folderWith();
    copyFileSync(SHELF_FILE, join(cwd, "shelf.x"));
    copyFileSync(join(import.meta.dirname, "c/shelf-client.c"), join(cwd, "client.c"));
    const build = "rpcgen -N shelf.x && gcc -I/usr/include/tirpc client.c shelf_clnt.c shelf_xdr.c -ltirpc -o client";

    expect(stdoutOf(await shell(`${build}\n./client ${HOST} ${transport}`, { cwd })).split("\n")).toEqual([
      "Two after One: 18446744073709551615 2.5 -1",
      "listed One",
      "listed Two",
      "lent for 3 days",
      expect.stringMatching(/Authentication error.*too weak/),
      "",
    ]);
  });

  test("sunrpc's client gets results and a refusal, and lists the portmapper", async () => {
    const workspace = await oncWorkspace(server, [
      { method: "SHELF/SHELF_V1/ADD", template: true, response: { value: "{{ request.arg1 + request.arg2 }}" } },
      { method: "SHELF/SHELF_V1/TITLE", response: { value: "Émile" } },
    ]);
    expect(await python("call", workspace.onc, transport)).toEqual({ sum: 42, title: "Émile", refusal: PROC_UNAVAIL });
    expect(await python("list", workspace.onc, transport)).toContainEqual([
      SHELF,
      3,
      17,
      Number(workspace.onc.split(":")[1]),
    ]);
  });
});

test("rpcinfo lists and pings through the portmapper, in each of its versions", async (context) => {
  await serveOn111(context, ["--proto", SHELF_FILE]);
  expect(stdoutOf(await rpcinfo("-p", HOST))).toMatch(/536871065 +3 +udp +111/);
  expect(stdoutOf(await rpcinfo(HOST))).toMatch(/536871065 +1 +tcp +127.0.0.111.0.111/);
  expect(stdoutOf(await rpcinfo("-s", HOST))).toMatch(/536871065 +3,1 +udp,tcp/);
  expect(stdoutOf(await rpcinfo("-l", HOST, SHELF, 1))).toMatch(/inet\/udp\/clts +127.0.0.111.0.111/);
  for (const flag of ["-t", "-u"]) expect(stdoutOf(await rpcinfo(flag, HOST, SHELF, 3))).toContain("ready and waiting");
  expect((await rpcinfo("-t", HOST, 77, 1)).stderr).toContain("not registered");
});

test("sunrpc's server is recorded through the proxy, and replayed once it is gone", async () => {
  const [port] = await freePorts(1);
  const upstream = `127.0.0.1:${port}`;
  const real = spawn(pythonClients[0], [pythonClients[1], "serve", "127.0.0.1", String(port)]);
  onTestFinished(() => real.kill("SIGKILL"));
  const own = await ownProcess(["--allow-upstream", upstream]);
  const workspace = await oncWorkspace(own, [{ method: "SHELF/*", proxy: { upstream, record: true } }]);
  await expect
    .poll(async () => (await (await overTcp(workspace.onc)).call([SHELF, 1, 4], [1, 1])).status)
    .toBe("SUCCESS");

  const live = await python("call", workspace.onc, "tcp");
  real.kill("SIGKILL");
  const replay = await oncWorkspace(server, [], {});
  const exported = bodyOf(await workspace.get("/export"));
  bodyOf(await replay.post("/import", { ...exported, mocks: exported.mocks.filter(({ proxy }) => !proxy) }));

  expect(live).toEqual({ sum: 42, title: "Volume 7", refusal: PROC_UNAVAIL });
  expect(await python("call", replay.onc, "udp")).toEqual(live);
});

describe("the .x files that Debian ships", () => {
  const names = readdirSync(DEBIAN_FILES).filter((name) => name.endsWith(".x"));

  test("each compiles by itself", async () => {
    expect(names.length).toBeGreaterThan(12);
    for (const name of names) stdoutOf(await run([...builtCli, "validate", "--proto", join(DEBIAN_FILES, name)]));
  });

  test("together they compile with no warning, and every procedure has a made-up result", async () => {
    const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(DEBIAN_FILES, name), "utf8")]));
    const workspace = await oncWorkspace(server, [], files);
    const { services, warnings } = bodyOf(await workspace.get("/schemas"));
    const methods = services.flatMap((service) => service.methods.map(({ method }) => method));

    expect(warnings).toBeUndefined();
    expect(methods).toContain("NFS_PROGRAM/NFS_VERSION/NFSPROC_READDIR");
    expect((await workspace.mock(methods.map((method) => ({ method, generate: true })))).mocks).toHaveLength(
      methods.length,
    );
  });
});

describe("the NFS example", () => {
  const FLAGS = ["--proto", NFS, "--mocks", NFS];

  test("dissect.target finds the ports, mounts, lists and reads", async (context) => {
    const workspace = await serveOn111(context, FLAGS);
    expect(await python("nfs", `${HOST}:111`)).toEqual({
      root: ["hello.txt", "notes"],
      notes: ["menu.txt"],
      menu: MENU,
    });
    expect(bodyOf(await workspace.post("/verify", { no_misses: true })).ok).toBe(true);
  });

  test("libnfs does too, with files that take several replies, and cannot write", async (context) => {
    const workspace = await serveOn111(context, FLAGS);
    const text = "0123456789é".repeat(10_000);
    for (let n = 0; n < 20; n++)
      bodyOf(await workspace.put(`/data/files/${encodeURIComponent(`/export/notes/${n}.txt`)}`, { id: 10 + n, text }));
    const url = `nfs://${HOST}/export`;

    expect(stdoutOf(await run(["nfs-ls", url]))).toMatch(/^dr-xr-xr-x.* notes$/m);
    expect(
      stdoutOf(await run(["nfs-ls", `${url}/notes`]))
        .trim()
        .split("\n"),
    ).toHaveLength(21);
    expect(stdoutOf(await run(["nfs-cat", `${url}/notes/menu.txt`]))).toBe(MENU);
    expect(stdoutOf(await run(["nfs-cat", `${url}/notes/7.txt`]))).toBe(text);
    expect((await run(["nfs-cat", `${url}/none.txt`])).stderr).toContain("NFS3ERR_NOENT");
    expect((await run(["nfs-cp", SHELF_FILE, `${url}/new.txt`])).stderr).toContain("NFS3ERR_ROFS");
    expect(bodyOf(await workspace.post("/verify", { no_misses: true })).ok).toBe(true);
  });
});

test("a server that is not on loopback answers UDP only with --onc-udp", async () => {
  // Even then, only loopback is called.
  async function udpAnswerWith(flags) {
    const own = await ownProcess(["--host", "0.0.0.0", ...flags]);
    const { onc } = await oncWorkspace(controlApi(own.httpUrl.replace("localhost", "127.0.0.1")));
    const udp = await overUdp(onc);
    const refused = new Promise((resolve) => udp.socket.on("error", ({ code }) => resolve(code)));
    const port = (await (await overTcp(onc)).call([100_000, 2, 3], [SHELF, 1, 17, 0])).rest.readUInt32BE();
    return [await Promise.race([refused, udp.call([SHELF, 1, 0]).then(({ status }) => status)]), port > 0];
  }
  expect(await udpAnswerWith([])).toEqual(["ECONNREFUSED", false]);
  expect(await udpAnswerWith(["--onc-udp"])).toEqual(["SUCCESS", true]);
});
