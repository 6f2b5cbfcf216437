import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { callOver, httpRequest, WAYS } from "../support/http.js";
import { run, scratchFolder, spawnServer } from "../support/process.js";
import { shopWorkspace } from "../support/shop.js";
import { BUF_PROTOCOLS, bufCurl } from "./buf.js";
import { makeCertificates } from "./certificates.js";
import { grpcurlCall, stdoutOf } from "./clients.js";

const folder = scratchFolder();
afterAll(folder.remove);
const { authority, server: own, client } = makeCertificates(folder.path);
const TLS_FLAGS = ["--tls-cert", own.cert, "--tls-key", own.key];
const tls = { ca: readFileSync(authority.cert) };
const M = "/a.S/M";
const ECHO = { template: true, response: "{{ request }}" };

async function serving(flags) {
  const server = await spawnServer([...TLS_FLAGS, ...flags]);
  const workspace = await shopWorkspace(
    server,
    [
      { method: M, kind: "bidi_stream", ...ECHO },
      { method: "/shop.Shop/Get", ...ECHO },
    ],
    { dedicated_port: true },
  );
  const ports = { HTTP: new URL(server.httpUrl).host, gRPC: server.grpcEndpoint, dedicated: workspace.endpoint };
  return { server, workspace, ports, headers: { "workspace-id": workspace.id } };
}

describe("with a certificate", () => {
  let site;
  beforeAll(async () => {
    site = await serving([]);
  });
  afterAll(() => site.server.stop());

  describe.each(["HTTP", "gRPC", "dedicated"].flatMap((port) => ["http", "https"].map((scheme) => [port, scheme])))(
    "the %s port, as %s",
    (port, scheme) => {
      const urlOf = (method) => `${scheme}://${site.ports[port]}${method}`;

      test.each(BUF_PROTOCOLS)("serves buf curl with reflection over %s", async (protocol) => {
        const options = {
          id: port === "dedicated" ? undefined : site.workspace.id,
          flags: scheme === "https" ? ["--cacert", authority.cert] : [],
        };
        const [item, talk] = [[{ displayName: "Ada", serial: "7" }], [{ n: 1 }, { n: 2 }]];

        expect(await bufCurl(urlOf("/shop.Shop/Get"), protocol, item, options)).toEqual(item);
        expect(await bufCurl(urlOf(M), protocol, talk, options)).toEqual(talk);
      });

      test.each(WAYS)("takes %s over HTTP/%i", async (protocol, version) => {
        const { message } = await callOver(protocol, version, urlOf("/shop.Shop/Get"), {
          bytes: Buffer.from('{"count":1}'),
          headers: site.headers,
          tls,
        });

        expect(String(message)).toBe('{"count":1}');
      });
    },
  );

  test("curl creates a workspace over HTTP/2 and TLS, and is told https addresses", async () => {
    const url = `https://${site.ports.HTTP}/api/v1/workspaces`;
    const output = stdoutOf(
      await run(["curl", "-sS", "--cacert", authority.cert, "-w", " %{http_version}", "-d", "{}", url]),
    );

    expect(output).toMatch(/"dashboard_url":"https:.* 2$/);
  });

  test("a page cannot reach a dedicated port by dressing its request as gRPC", async () => {
    const headers = { origin: "https://foreign.example", "sec-fetch-mode": "cors" };
    const { text } = await callOver("grpc", 2, `https://${site.ports.dedicated}${M}`, { headers, tls });

    expect(text).toContain("--cors-origin");
  });
});

test.each([
  ["--tls-only", ["--tls-only"], []],
  ["--tls-client-ca", ["--tls-client-ca", authority.cert], ["-cert", client.cert, "-key", client.key]],
])(
  "under %s, the HTTP port stays open to all but gRPC, and the gRPC port takes no plaintext",
  async (_, flags, identity) => {
    const { server, workspace, ports, headers } = await serving(flags);
    onTestFinished(() => server.stop());
    const call = (protocol, origin) =>
      callOver(protocol, protocol === "grpc" ? 2 : 1, `${origin}/shop.Shop/Get`, { headers, tls });

    expect((await httpRequest(1, `https://${ports.HTTP}/healthz`, { method: "GET", tls })).status).toBe(200);
    expect((await call("connect", `http://${ports.HTTP}`)).status).toBe(200);
    expect((await call("connect", `http://${ports.gRPC}`)).text).toContain("takes only TLS");
    expect((await call("grpc", `http://${ports.HTTP}`)).headers["grpc-status"]).toBe("16");
    expect((await call("grpc", `https://${ports.HTTP}`)).headers["grpc-status"]).toBe(
      identity.length > 0 ? "16" : undefined,
    );
    const target = { endpoint: ports.HTTP, id: workspace.id };
    expect(
      (await grpcurlCall(target, "/shop.Shop/Get", {}, { tls: ["-cacert", authority.cert, ...identity] })).code,
    ).toBe(0);
  },
);
