// Other projects' servers, each with the best settings that keep its history of calls on.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { repoRoot, scratchFolder } from "../../test/support/process.js";
import { pinned } from "../cores.js";

const START_TIMEOUT_MS = 120_000;
/** On one core a JVM needs this long to finish compiling. */
const JVM_WARM_UP_MS = Number(process.env.BENCH_JVM_WARM_UP_MS ?? 60_000);

function compileProto(cwd, descriptorFile) {
  const flags = ["--include_imports", `-o${descriptorFile}`, "users.proto"];
  execFileSync(join(repoRoot, "node_modules/.bin/protoc"), flags, { cwd });
}

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

function accepts(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect").then(
    () => socket.destroy() && true,
    () => false,
  );
}

/** Writes `files` into a new folder, runs `commandIn(folder)` there, and waits for it to listen on `port`. */
async function launch({ method, exchanges }, { files, commandIn, env, port, warmUpMs }) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder.path, name)), { recursive: true });
    writeFileSync(join(folder.path, name), content);
  }
  const [command, ...args] = pinned("server", commandIn(folder.path));
  const child = spawn(command, args, {
    cwd: folder.path,
    env: { ...process.env, ...env },
    stdio: ["ignore", "ignore", "inherit"],
  });
  const exited = once(child, "exit");
  const stop = () => (child.kill("SIGKILL") ? exited : Promise.resolve()).finally(folder.remove);
  for (const deadline = Date.now() + START_TIMEOUT_MS; !(await accepts(port)); await sleep(100)) {
    if (child.exitCode === null && Date.now() < deadline) continue;
    await stop();
    throw new Error(`${args.join(" ")} did not start`);
  }
  // The port can open before the stubs are loaded.
  await sleep(2000);
  return { endpoint: `127.0.0.1:${port}`, method, exchanges, pid: child.pid, warmUpMs, stop };
}

/** `jars` is a folder that holds WireMock and its gRPC extension. */
export const wireMock = (jars) => async (work) => {
  const port = await freePort();
  // A text search is several times faster here than equalToJson, which parses the request again for each stub.
  const mappings = work.mocks.map(({ method, match_conditions, response }) => ({
    request: { method: "POST", urlPath: method, bodyPatterns: [{ contains: JSON.stringify(match_conditions.key) }] },
    response: { jsonBody: response },
  }));
  function commandIn(cwd) {
    compileProto(cwd, "grpc/users.dsc");
    const flags = [
      "--bind-address",
      "127.0.0.1",
      "--port",
      String(port),
      "--disable-request-logging",
      // Each call walks the whole of a bounded journal, so a long one takes most of WireMock's time.
      "--max-request-journal-entries",
      "100",
    ];
    return ["java", "-cp", join(jars, "*"), "wiremock.Run", ...flags];
  }
  const files = {
    "users.proto": work.proto,
    "grpc/users.dsc": "",
    "mappings/users.json": JSON.stringify({ mappings }),
  };
  return launch(work, { files, commandIn, port, warmUpMs: JVM_WARM_UP_MS });
};

/** `jars` is a folder that holds MockServer. */
export const mockServer = (jars) => async (work) => {
  const port = await freePort();
  const expectations = work.mocks.map(({ method, match_conditions, response }) => ({
    httpRequest: { method: "POST", path: method, body: { type: "JSON", json: JSON.stringify(match_conditions) } },
    httpResponse: { statusCode: 200, headers: { "grpc-status": ["0"] }, body: JSON.stringify(response) },
  }));
  const properties = {
    localBoundIP: "127.0.0.1",
    dashboardAnalyticsEnabled: false,
    logLevel: "WARN",
    maxLogEntries: 10_000,
    grpcEnabled: true,
    grpcDescriptorDirectory: "grpc",
    initializationJsonPath: "expectations.json",
  };
  function commandIn(cwd) {
    compileProto(cwd, "grpc/users.dsc");
    const flags = Object.entries(properties).map(([name, value]) => `-Dmockserver.${name}=${value}`);
    return ["java", ...flags, "-cp", join(jars, "*"), "org.mockserver.cli.Main", "-serverPort", String(port)];
  }
  const files = { "users.proto": work.proto, "grpc/users.dsc": "", "expectations.json": JSON.stringify(expectations) };
  return launch(work, { files, commandIn, port, warmUpMs: JVM_WARM_UP_MS });
};

/** `binary` is bavix's GripMock, version 3. It sees a Struct as raw fields, so only typed work is given to it. */
export const gripMock = (binary) => async (work) => {
  const port = await freePort();
  const stubs = work.mocks.map(({ method, match_conditions, response }) => {
    const [, service, name] = method.split("/");
    return { service, method: name, input: { equals: match_conditions }, output: { data: response } };
  });
  const hosts = Object.fromEntries(["GRPC", "HTTP", "GATEWAY"].map((side) => [`${side}_HOST`, "127.0.0.1"]));
  const env = {
    ...hosts,
    GRPC_PORT: port,
    HTTP_PORT: await freePort(),
    GATEWAY_PORT: await freePort(),
    LOG_LEVEL: "error",
  };
  const files = { "users.proto": work.proto, "stubs/users.json": JSON.stringify(stubs) };
  return launch(work, { files, commandIn: () => [binary, "--stub", "stubs", "users.proto"], env, port });
};
