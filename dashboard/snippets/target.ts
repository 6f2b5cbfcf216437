import type { CallPlan } from "../api/connect-call.js";
import type { WorkspaceInfo } from "../api/types.js";

/** All that a snippet needs to make one call. */
export interface Target extends CallPlan {
  readonly endpoint: string;
  readonly httpUrl: string;
  readonly workspaceId: string;
  /** With the workspace's id, unless the port stands for it. */
  readonly grpcMetadata: CallPlan["metadata"];
  readonly usesTls: boolean;
  /** A schema declares the method, so code must load its types from {@link DESCRIPTORS}. */
  readonly isTyped: boolean;
  readonly service: string;
  readonly name: string;
}

export const DESCRIPTORS = "api.binpb";

/** Characters that a terminal obeys, that hide or reorder text, or that Go refuses in a source file. */
const UNSEEN = /[\u007f-\u009f\u200b-\u200f\u2028-\u202e\u2066-\u2069\ufeff]/g;

const escapeUnseen = (json: string): string =>
  json.replace(UNSEEN, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

export function targetOf(info: WorkspaceInfo, plan: CallPlan, isTyped = false): Target {
  const [, service = "", name = ""] = plan.method.split("/");
  const metadata = plan.metadata.filter(([key]) => key !== "workspace-id");
  return {
    ...plan,
    messages: plan.messages.map(escapeUnseen),
    metadata,
    grpcMetadata: info.dedicated_port ? metadata : [["workspace-id", info.workspace_id], ...metadata],
    endpoint: info.grpc_endpoint,
    httpUrl: info.dashboard_url.replace(/\/#.*/, ""),
    workspaceId: info.workspace_id,
    // Where both are served, plaintext works without trusting a certificate.
    usesTls: info.grpc_tls === "required",
    isTyped,
    service,
    name,
  };
}

/** A string literal of Go, Python and JavaScript alike. */
export const quoted = (text: string): string => JSON.stringify(text);

/** The same for JSON text, but where it is safe between `mark`s, which spare its quotes their backslashes. */
export const quotedJson = (json: string, mark: "'" | "`"): string =>
  json.includes(mark) || json.includes("\\") ? quoted(json) : mark + json + mark;

export const isBinary = (name: string): boolean => name.endsWith("-bin");

/** Base64 of either alphabet, padded or not, in the one form that every language reads. */
export const standardBase64 = (text: string): string =>
  text
    .replaceAll("-", "+")
    .replaceAll("_", "/")
    .padEnd(Math.ceil(text.length / 4) * 4, "=");

/** Joins lines, leaving out those that are `false`. */
export const lines = (...parts: (string | false | string[])[]): string =>
  parts
    .flat()
    .filter((part) => part !== false)
    .join("\n");
