// A schema's rules for requests, which are tried before any mock.
import type { Limits } from "../../base/limits.js";
import type { MethodTypes } from "../protocol/catalog.js";
import type { MethodCodec, Rejection } from "../protocol/codec.js";
import { metadataBytes } from "../protocol/metadata.js";
import type { CompiledError } from "../protocol/protocol.js";
import type { Workspace } from "../workspaces/workspace.js";

/** Undefined unless the server or the workspace asks for checks, and the method's schema may have rules. */
export function requestCheckOf(
  server: { readonly checksRequests: boolean },
  workspace: Workspace,
  method: string,
): MethodCodec["requestCheck"] {
  const isWanted = server.checksRequests || workspace.record.checksRequests;
  return isWanted ? workspace.catalog.codec(method).requestCheck : undefined;
}

/** With as much of its details as a reply's trailers may hold. */
export function errorOf(rejection: Rejection, { protocol, catalog }: MethodTypes, limits: Limits): CompiledError {
  const { code, message } = rejection;
  for (const details of rejection.details ?? []) {
    const error = protocol.errors.compile({ code, message, details }, catalog, limits);
    if (error.messageBytes + metadataBytes(error.trailers) <= limits.maxReplyMetadataBytes) return error;
  }
  return protocol.errors.compile({ code, message }, catalog, limits);
}
