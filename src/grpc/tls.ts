import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import { ServerCredentials } from "@grpc/grpc-js";
import { messageOf, StubwireError } from "../engine/errors.js";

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

export function tlsCredentials(options: TlsOptions): ServerCredentials | undefined {
  const { tlsCert, tlsKey, tlsClientCa } = options;
  if (tlsModeOf(options) === "off" && !tlsKey) return undefined;
  if (!tlsCert || !tlsKey) throw new StubwireError("cannot_start", "TLS needs both --tls-cert and --tls-key");
  const cert = using("--tls-cert", () => readCertificate(tlsCert));
  const key = using("--tls-key", () => readFileSync(tlsKey));
  const ca = tlsClientCa ? using("--tls-client-ca", () => readCertificate(tlsClientCa)) : null;
  using("--tls-key with --tls-cert", () => createSecureContext({ cert, key }));
  return ServerCredentials.createSsl(ca, [{ cert_chain: cert, private_key: key }], ca !== null);
}

function readCertificate(path: string): Buffer {
  const pem = readFileSync(path);
  new X509Certificate(pem);
  return pem;
}

function using<T>(flag: string, load: () => T): T {
  try {
    return load();
  } catch (error) {
    throw new StubwireError("cannot_start", `Cannot use ${flag}: ${messageOf(error)}`);
  }
}
