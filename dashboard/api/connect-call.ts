// Calls a mock in the Connect protocol with JSON, which a browser can speak and which needs no schema here.
import { type Json, parseJson } from "../json.js";
import type { CallKind } from "./types.js";

export interface CallPlan {
  /** `/package.Service/Method`. */
  readonly method: string;
  readonly kind: CallKind;
  /** Each as JSON text. */
  readonly messages: readonly string[];
  readonly metadata: readonly (readonly [name: string, value: string])[];
}

export interface CallEnd {
  /** The name of the gRPC code. */
  readonly name: string;
  readonly message: string;
}

interface ConnectError {
  code?: string;
  message?: string;
}

const PREFIX_BYTES = 5;
const END_STREAM_FLAG = 0x02;

export async function connectCall(
  workspaceId: string,
  { method, kind, messages, metadata }: CallPlan,
  onMessage: (message: Json) => void,
  signal: AbortSignal,
): Promise<CallEnd> {
  const isUnary = kind === "unary";
  const headers = new Headers(metadata as [string, string][]);
  headers.set("workspace-id", workspaceId);
  headers.set("content-type", isUnary ? "application/json" : "application/connect+json");
  const body = isUnary ? messages[0] : new Blob(messages.flatMap(envelope));
  // Other apps' cookies for this host would end up in the log.
  const request = new Request(`.${method}`, { method: "POST", headers, body, signal, credentials: "omit" });
  const dropped = metadata.find(([name]) => !request.headers.has(name));
  if (dropped) return { name: "NOT SENT", message: `A browser cannot send ${dropped[0]}. Use one of the snippets` };

  const response = await fetch(request);
  if (!response.ok) return endOf(await response.json().catch(() => ({ message: `HTTP ${response.status}` })));
  if (!isUnary) return readEnvelopes(response, onMessage);
  onMessage(parseJson(await response.text()));
  return endOf(undefined);
}

function envelope(message: string): BlobPart[] {
  const bytes = new TextEncoder().encode(message);
  const prefix = new DataView(new ArrayBuffer(PREFIX_BYTES));
  prefix.setUint32(1, bytes.length);
  return [prefix, bytes];
}

async function readEnvelopes(response: Response, onMessage: (message: Json) => void): Promise<CallEnd> {
  const reader = response.body?.getReader();
  let bytes = new Uint8Array();
  for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
    const joined = new Uint8Array(bytes.length + chunk.value.length);
    joined.set(bytes);
    joined.set(chunk.value, bytes.length);
    bytes = joined;
    while (bytes.length >= PREFIX_BYTES) {
      const prefix = new DataView(bytes.buffer, bytes.byteOffset);
      const end = PREFIX_BYTES + prefix.getUint32(1);
      if (bytes.length < end) break;
      const text = new TextDecoder().decode(bytes.subarray(PREFIX_BYTES, end));
      if (prefix.getUint8(0) & END_STREAM_FLAG) return endOf(JSON.parse(text).error);
      onMessage(parseJson(text));
      bytes = bytes.subarray(end);
    }
  }
  return { name: "INTERNAL", message: "The stream ended without a status" };
}

function endOf(error: ConnectError | undefined): CallEnd {
  if (!error) return { name: "OK", message: "" };
  const { code = "unknown", message = "" } = error;
  return { name: code === "canceled" ? "CANCELLED" : code.toUpperCase(), message };
}
