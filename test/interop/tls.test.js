import { readFileSync } from "node:fs";
import { join } from "node:path";
import { status } from "@grpc/grpc-js";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { connect } from "../../dist/index.js";
import { builtCli, run, SERVE, scratchFolder } from "../support/process.js";
import { makeCertificates } from "./certificates.js";
import { goCall, grpcurl, grpcurlCall, nodeCall } from "./clients.js";
import { sharedServer } from "./shared-server.js";
import { runTutorial } from "./tutorial.js";

const folder = scratchFolder();
afterAll(folder.remove);
const { authority, server: own, client, stranger } = makeCertificates(folder.path);

const serverFlags = ["--tls-cert", own.cert, "--tls-key", own.key];
const tls = ["-cacert", authority.cert];
const tlsAs = ({ cert, key }) => [...tls, "-cert", cert, "-key", key];
const method = "/Echo/Say";
const answered = { code: status.OK, response: { text: "hello" } };

const ports = [
  ["the shared port", false],
  ["a dedicated port", true],
];

/** A workspace that answers `method`, and a target that sends no header if the port is the workspace's own. */
async function echo(server, dedicated_port) {
  const workspace = await server.workspace({ dedicated_port });
  await workspace.mock({ method, response: answered.response });
  return { workspace, target: dedicated_port ? { endpoint: workspace.endpoint } : workspace };
}

const pem = (path) => readFileSync(path, "utf8");
const sdkTls = { ca: pem(authority.cert) };
const sdkTlsAs = ({ cert, key }) => ({ ...sdkTls, cert: pem(cert), key: pem(key) });
const unavailable = { name: "CallError", code: status.UNAVAILABLE };

/** Calls `method` with the SDK's client, whose reflection goes over the same connection. */
async function sdkCall(server, { id }, clientOptions) {
  const stubwire = await connect(server.httpUrl);
  onTestFinished(() => stubwire.close());
  return (await stubwire.workspace(id)).client("Echo", clientOptions).Say({});
}

describe("with a certificate", () => {
  const server = sharedServer(serverFlags);

  test("the tutorial runs with grpcurl over TLS and its code in plaintext", () => runTutorial(server, { tls }));

  test("a dedicated port takes TLS and plaintext", async () => {
    const { target } = await echo(server, true);

    expect(await grpcurlCall(target, method, {}, { tls })).toMatchObject(answered);
    expect(await goCall(target, method)).toMatchObject(answered);
  });

  test("the SDK's client uses plaintext, or TLS when asked", async () => {
    const { workspace } = await echo(server, false);

    expect(await sdkCall(server, workspace)).toEqual(answered.response);
    expect(await sdkCall(server, workspace, { tls: sdkTls })).toEqual(answered.response);
    await expect(sdkCall(server, workspace, { tls: true })).rejects.toMatchObject(unavailable);
  });

  test("a host name under a wildcard certificate picks the workspace", async () => {
    const { id, endpoint } = (await echo(server, false)).workspace;
    const flags = ["-authority", `${id}.mocks.localhost`];

    expect(await grpcurlCall({ endpoint }, method, {}, { tls, flags })).toMatchObject(answered);
  });
});

describe("with --tls-only", () => {
  const server = sharedServer([...serverFlags, "--tls-only"]);

  test.each(ports)("%s refuses plaintext and takes TLS", async (_, dedicated) => {
    const { workspace, target } = await echo(server, dedicated);

    expect((await nodeCall(target, method)).code).toBe(status.UNAVAILABLE);
    expect(await grpcurlCall(target, method, {}, { tls })).toMatchObject(answered);
    expect(await workspace.requests()).toHaveLength(1);
  });

  test.each(ports)("on %s, the SDK's client uses TLS unasked and checks the certificate", async (_, dedicated) => {
    const { workspace } = await echo(server, dedicated);

    await expect(sdkCall(server, workspace)).rejects.toThrow(/certificate/);
    await expect(sdkCall(server, workspace, { tls: false })).rejects.toMatchObject(unavailable);
    expect(await sdkCall(server, workspace, { tls: sdkTls })).toEqual(answered.response);
  });
});

describe("with --tls-client-ca", () => {
  const server = sharedServer([...serverFlags, "--tls-client-ca", authority.cert]);

  test.each(ports)("%s takes only a client that the authority signed", async (_, dedicated) => {
    const { workspace, target } = await echo(server, dedicated);

    expect((await nodeCall(target, method)).code).toBe(status.UNAVAILABLE);
    for (const refused of [tls, tlsAs(stranger)]) {
      // grpcurl may keep dialling until its time is up.
      const result = await grpcurl(target, ["Echo/Say"], { tls: refused, flags: ["-connect-timeout", "2"] });
      expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("Failed to dial") });
    }
    expect(await grpcurlCall(target, method, {}, { tls: tlsAs(client) })).toMatchObject(answered);
    expect(await workspace.requests()).toHaveLength(1);
  });

  test.each(ports)("on %s, the SDK's client gets in with a signed certificate alone", async (_, dedicated) => {
    const { workspace } = await echo(server, dedicated);

    for (const refused of [sdkTls, sdkTlsAs(stranger)]) {
      await expect(sdkCall(server, workspace, { tls: refused })).rejects.toMatchObject(unavailable);
    }
    expect(await sdkCall(server, workspace, { tls: sdkTlsAs(client) })).toEqual(answered.response);
  });
});

test.each([
  ["a certificate without a key", "--tls-key", ["--tls-cert", own.cert]],
  ["--tls-only without a certificate", "--tls-cert", ["--tls-only"]],
  ["a missing file", "--tls-cert", ["--tls-cert", join(folder.path, "missing.crt"), "--tls-key", own.key]],
  ["a key for a certificate", "--tls-cert", ["--tls-cert", own.key, "--tls-key", own.key]],
  ["a certificate for a key", "--tls-key", ["--tls-cert", own.cert, "--tls-key", own.cert]],
  ["another certificate's key", "--tls-key", ["--tls-cert", own.cert, "--tls-key", client.key]],
  ["a key of another type", "--tls-key", ["--tls-cert", own.cert, "--tls-key", stranger.key]],
  ["a key for a client authority", "--tls-client-ca", [...serverFlags, "--tls-client-ca", authority.key]],
])("%s is refused in one line that names %s", async (_, flag, flags) => {
  const serve = [...builtCli, ...SERVE];

  const { code, stdout, stderr } = await run([...serve, ...flags], { timeout: 30_000 });

  expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
  expect(stderr.trimEnd().split("\n")).toEqual([expect.stringContaining(flag)]);
});
