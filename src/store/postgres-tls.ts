// libpq's TLS settings. pg takes every sslmode for verify-full, and even its libpq mode never falls back.
import { existsSync, readFileSync } from "node:fs";
import { isIP } from "node:net";
import { homedir } from "node:os";
import { join } from "node:path";
import { type ConnectionOptions, checkServerIdentity, type PeerCertificate } from "node:tls";
import pg from "pg";
import { quote } from "../base/wording.js";

const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];
/** What the values of pg's own `ssl` parameter mean. */
const MODE_OF_SSL: Record<string, string> = {
  true: "verify-full",
  1: "verify-full",
  false: "disable",
  0: "disable",
  "no-verify": "no-verify",
};
const TLS_PARAMETER = /^(ssl(mode|rootcert|crl|cert|key|password|negotiation)?|uselibpqcompat)=/;

/** The ways to reach the database at `url`, in the order in which psql tries them. */
export function waysToConnect(url: string): pg.ClientConfig[] {
  const [, address, query = ""] = /^([^?]*)\??([^#]*)/.exec(url) as string[];
  const given = new URLSearchParams(query);
  const others = query.split("&").filter((pair) => !TLS_PARAMETER.test(pair));
  const connectionString = `${address}?${others.join("&")}`;
  const plain = { connectionString, ssl: false, sslnegotiation: "postgres" } as const;
  const mode = modeOf(given);
  const isUnixSocket = new pg.Client(plain).host.startsWith("/");
  if (mode === "disable" || isUnixSocket) return [plain];
  const sslnegotiation = given.get("sslnegotiation") ?? undefined;
  const secure = { connectionString, ssl: tlsOptions(mode, given), sslnegotiation } as pg.ClientConfig;
  if (mode === "allow") return [plain, secure];
  return mode === "prefer" ? [secure, plain] : [secure];
}

function settingOf(given: URLSearchParams, name: string): string | undefined {
  return given.get(name) || process.env[`PG${name.toUpperCase()}`] || undefined;
}

function modeOf(given: URLSearchParams): string {
  const trustsSystem = settingOf(given, "sslrootcert") === "system";
  // A URL that asks for TLS in other words must not end in plaintext, as psql's default would let it.
  const asksForTls =
    trustsSystem ||
    given.get("sslnegotiation") === "direct" ||
    ["sslrootcert", "sslcert", "sslkey"].some((name) => given.get(name));
  const mode =
    given.get("sslmode") ||
    MODE_OF_SSL[given.get("ssl") ?? ""] ||
    process.env.PGSSLMODE ||
    (asksForTls ? "verify-full" : "prefer");
  if (!MODES.includes(mode) && mode !== "no-verify")
    throw new Error(`sslmode ${quote(mode)} is not one of ${MODES.join(", ")}`);
  if (trustsSystem && mode !== "verify-full") throw new Error("sslrootcert=system needs sslmode=verify-full");
  return mode;
}

function tlsOptions(mode: string, given: URLSearchParams): ConnectionOptions {
  const options: ConnectionOptions = { passphrase: given.get("sslpassword") ?? undefined };
  const useFile = (option: keyof ConnectionOptions, name: string, usualName: string): boolean => {
    const path = settingOf(given, name) ?? join(usualFolder(), usualName);
    if (path === "system" || !(given.get(name) || existsSync(path))) return false;
    Object.defineProperty(options, option, { get: rereader(path), enumerable: true, configurable: true });
    return true;
  };
  if (useFile("cert", "sslcert", "postgresql.crt")) useFile("key", "sslkey", "postgresql.key");
  const hasAuthority = useFile("ca", "sslrootcert", "root.crt");
  if (hasAuthority) useFile("crl", "sslcrl", "root.crl");
  options.rejectUnauthorized = mode.startsWith("verify-") || (hasAuthority && mode !== "no-verify");
  // With no authority of the user's, Node's are trusted. They sign for anyone, so then the name must match too.
  options.checkServerIdentity = mode === "verify-full" || !hasAuthority ? checkName : () => undefined;
  return options;
}

function usualFolder(): string {
  if (process.platform === "win32") return join(process.env.APPDATA ?? "", "postgresql");
  try {
    return join(homedir(), ".postgresql");
  } catch {
    // A container's user may have no home.
    return "/.postgresql";
  }
}

/** Certificates are renewed under a running server, so each connection reads the file, or takes what it last held. */
function rereader(path: string): () => Buffer {
  let content = readFileSync(path);
  return () => {
    try {
      content = readFileSync(path);
    } catch {}
    return content;
  };
}

/** Unlike Node, libpq takes an address as the common name of a certificate that lists no addresses. */
function checkName(host: string, certificate: PeerCertificate): Error | undefined {
  const isNamed =
    isIP(host) && certificate.subject?.CN === host && !certificate.subjectaltname?.includes("IP Address:");
  return isNamed ? undefined : checkServerIdentity(host, certificate);
}
