import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { messageOf, StubwireError } from "../base/errors.js";

export interface TlsOptions {
  /** Paths of PEM files. */
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  /** Demand a client certificate signed by this authority. It implies `tlsOnly`. */
  readonly tlsClientCa?: string;
  readonly tlsOnly?: boolean;
}

export type TlsMode = "off" | "optional" | "required";

export function tlsModeOf({ tlsCert, tlsClientCa, tlsOnly }: TlsOptions): TlsMode {
  if (tlsOnly || tlsClientCa) return "required";
  return tlsCert ? "optional" : "off";
}

/** In PEM. */
export interface TlsCredentials {
  readonly cert: Buffer;
  readonly key: Buffer;
  /** The authority that clients' certificates must be from. */
  readonly ca: Buffer | undefined;
}

export function tlsCredentials(options: TlsOptions): TlsCredentials | undefined {
  const { tlsCert, tlsKey, tlsClientCa } = options;
  if (tlsModeOf(options) === "off" && !tlsKey) return undefined;
  if (!tlsCert || !tlsKey) throw new StubwireError("cannot_start", "TLS needs both --tls-cert and --tls-key");
  const cert = readPem("--tls-cert", tlsCert, "certificate", (pem) => new X509Certificate(pem));
  const key = readPem("--tls-key", tlsKey, "private key without a passphrase", createPrivateKey);
  const ca = tlsClientCa
    ? readPem("--tls-client-ca", tlsClientCa, "certificate", (pem) => new X509Certificate(pem)).pem
    : undefined;
  if (!cert.parsed.checkPrivateKey(key.parsed)) {
    throw new StubwireError(
      "cannot_start",
      `Cannot use --tls-key with --tls-cert: ${tlsKey} is not the key of ${tlsCert}`,
    );
  }
  return { cert: cert.pem, key: key.pem, ca };
}

function readPem<T>(
  flag: string,
  path: string,
  holding: string,
  parse: (pem: string) => T,
): { pem: Buffer; parsed: T } {
  let pem: Buffer | undefined;
  try {
    pem = readFileSync(path);
    return { pem, parsed: parse(pem.toString()) };
  } catch (error) {
    throw new StubwireError(
      "cannot_start",
      `Cannot use ${flag}: ${pem ? `${path} holds no PEM ${holding}` : messageOf(error)}`,
    );
  }
}
