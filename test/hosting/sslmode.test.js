import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { openPostgres } from "../../src/store/postgres.js";
import { makeCertificates } from "../interop/certificates.js";
import { folderWith } from "../support/folder.js";
import { run, scratchFolder, spawnServer } from "../support/process.js";
import { postgresProgram, startPostgres } from "./postgres.js";

const MODES = ["", "disable", "allow", "prefer", "require", "verify-ca", "verify-full"];
const HOW = "SELECT CASE WHEN ssl THEN 'tls' ELSE 'plain' END AS how FROM pg_stat_ssl WHERE pid = pg_backend_pid()";

const folder = scratchFolder();
const { authority, server, client, stranger } = makeCertificates(folder.path);
const otherAuthority = join(folder.path, "other-authority.crt");
const selfSigned = { cert: join(folder.path, "self.crt"), key: stranger.key };
execFileSync("openssl", ["req", "-x509", "-subj", "/CN=127.0.0.1", "-key", selfSigned.key, "-out", selfSigned.cert]);

let postgres;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres.remove().finally(folder.remove));
afterEach(() => vi.unstubAllEnvs());

function serve(certificate, rule = "host all all all trust") {
  return postgres.restartWith({
    "postgresql.auto.conf": `ssl = ${Boolean(certificate)}\nssl_ca_file = 'ca.crt'\nunix_socket_directories = '.'\n`,
    "pg_hba.conf": `${rule}\n`,
    "ca.crt": readFileSync(authority.cert),
    ...(certificate && { "server.crt": readFileSync(certificate.cert), "server.key": readFileSync(certificate.key) }),
  });
}

function urlWith(parameters, host = "127.0.0.1") {
  const search = String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)));
  return Object.assign(new URL(postgres.url), { hostname: host, search }).href;
}

async function byStubwire(url) {
  const database = await openPostgres(url).catch((error) => void expect(error.code).toBe("cannot_start"));
  return database ? (await database.query(HOW).finally(() => database.close()))[0].how : "refused";
}

async function byPsql(url) {
  const { code, stdout } = await run([postgresProgram("psql"), "-XAtwc", HOW, url]);
  return code === 0 ? stdout.trim() : "refused";
}

async function expectAsPsql(url) {
  const outcome = await byPsql(url);
  expect(await byStubwire(url), url).toBe(outcome);
  return outcome;
}

test.each([
  ["no TLS", undefined, "host", ["plain", "refused"]],
  ["a self-signed certificate", selfSigned, "host", ["plain", "refused", "tls"]],
  ["an authority's certificate, and TLS alone", server, "hostssl", ["refused", "tls"]],
  ["a certificate, and plaintext alone", server, "hostnossl", ["plain", "refused"]],
])("every sslmode does as in psql, on a server with %s", async (_name, certificate, kind, expected) => {
  await serve(certificate, `${kind} all all all trust`);
  const outcomes = new Set();
  const itsAuthority = certificate === selfSigned ? selfSigned.cert : authority.cert;
  for (const sslmode of MODES) {
    outcomes.add(await expectAsPsql(urlWith({ sslmode })));
    if (!sslmode) continue;
    for (const [sslrootcert, host] of [[itsAuthority], [itsAuthority, "localhost"], [otherAuthority]])
      outcomes.add(await expectAsPsql(urlWith({ sslmode, sslrootcert }, host)));
  }
  expect([...outcomes].sort()).toEqual(expected);
});

test("the environment and ~/.postgresql count as in psql, below the URL", async () => {
  await serve(server);
  vi.stubEnv("PGSSLMODE", "require");
  expect(await expectAsPsql(urlWith({}))).toBe("tls");
  expect(await expectAsPsql(urlWith({ sslmode: "disable" }))).toBe("plain");
  vi.stubEnv("HOME", folderWith({ ".postgresql/root.crt": readFileSync(otherAuthority) }));
  expect(await expectAsPsql(urlWith({}))).toBe("refused");
  vi.stubEnv("PGSSLROOTCERT", authority.cert);
  vi.stubEnv("PGSSLMODE", "verify-full");
  expect(await expectAsPsql(urlWith({}))).toBe("tls");
  expect(await expectAsPsql(urlWith({}, "localhost"))).toBe("refused");
  expect(await expectAsPsql(urlWith({ sslmode: "requir" }))).toBe("refused");
});

test("a client certificate is sent, and read again for each connection", async () => {
  await serve(server, "hostssl all all all trust clientcert=verify-ca");
  expect(await expectAsPsql(urlWith({ sslmode: "require" }))).toBe("refused");
  expect(await expectAsPsql(urlWith({ sslmode: "require", sslcert: client.cert, sslkey: client.key }))).toBe("tls");

  const sslcert = join(folderWith({ "client.crt": readFileSync(client.cert) }), "client.crt");
  const database = await openPostgres(urlWith({ sslmode: "require", sslcert, sslkey: client.key }));
  onTestFinished(() => database.close());
  const renewal = [
    "req",
    "-x509",
    "-subj",
    "/CN=new",
    "-key",
    client.key,
    "-CA",
    authority.cert,
    "-CAkey",
    authority.key,
  ];
  writeFileSync(sslcert, execFileSync("openssl", renewal));
  await postgres.restartWith({});
  await expect
    .poll(() => database.query("SELECT client_dn FROM pg_stat_ssl WHERE pid = pg_backend_pid()"))
    .toEqual([{ client_dn: "/CN=new" }]);
});

test("pg's own spellings keep their meaning, and a file that the URL names must exist", async () => {
  await serve(server);
  for (const [parameters, outcome] of [
    [{ sslmode: "no-verify", sslrootcert: otherAuthority }, "tls"],
    [{ ssl: "no-verify" }, "tls"],
    [{ ssl: "0" }, "plain"],
    [{ ssl: "true" }, "refused"],
    [{ ssl: "true", sslrootcert: authority.cert }, "tls"],
    [{ sslrootcert: authority.cert }, "tls"],
    [{ sslrootcert: otherAuthority }, "refused"],
    [{ sslmode: "require", uselibpqcompat: "true" }, "tls"],
    [{ sslmode: "require", sslrootcert: join(folder.path, "absent") }, "refused"],
    [{ sslmode: "require", sslrootcert: "system" }, "refused"],
  ])
    expect(await byStubwire(urlWith(parameters)), JSON.stringify(parameters)).toBe(outcome);
});

test("with no sslrootcert, the verifying modes trust Node's authorities, and only for the right name", async () => {
  await serve(server);
  const start = (...url) => spawnServer(["--db", urlWith(...url)], { env: { NODE_EXTRA_CA_CERTS: authority.cert } });
  for (const parameters of [{ sslmode: "verify-ca" }, { sslmode: "verify-full" }, { sslrootcert: "system" }]) {
    await (await start(parameters)).stop();
    await expect(start(parameters, "localhost")).rejects.toThrow("altnames");
  }
});

test("with prefer, a running server follows the database from plaintext to TLS and back", async () => {
  await serve(undefined);
  const replica = await spawnServer(["--db", urlWith({ sslmode: "prefer" })]);
  onTestFinished(() => replica.stop());
  for (const next of [[selfSigned, "hostssl all all all trust"], []]) {
    await serve(...next);
    await expect.poll(async () => (await replica.get("/readyz")).status).toBe(200);
  }
});

test("a Unix socket takes no TLS, whatever the mode", async () => {
  await serve(server, "local all all trust");
  expect(await expectAsPsql(urlWith({ sslmode: "require", host: postgres.folder }))).toBe("plain");
});
