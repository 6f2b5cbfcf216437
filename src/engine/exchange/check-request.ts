// A schema's rules for requests, which are tried before any mock.
import type { Json } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import { CALL_ENDED } from "../protocol/call-channel.js";
import type { Catalog, MethodTypes } from "../protocol/catalog.js";
import type { MethodCodec, Rejection } from "../protocol/codec.js";
import { metadataBytes } from "../protocol/metadata.js";
import type { CompiledError } from "../protocol/protocol.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { Exchange } from "./exchange.js";

/** Undefined unless the server or the workspace asks for checks, and the method's schema may have rules. */
export function requestCheckOf(
  server: { readonly checksRequests: boolean },
  workspace: Workspace,
  method: string,
): MethodCodec["requestCheck"] {
  const isWanted = server.checksRequests || workspace.record.checksRequests;
  return isWanted ? workspace.catalog.codec(method).requestCheck : undefined;
}

/** Ends the call, and throws, if the request breaks a rule. False if the schema has changed since it was read. */
export async function checkRequest(exchange: Exchange, request: Json, readUnder: Catalog): Promise<boolean> {
  const { services, workspace, method, channel } = exchange;
  const check = await requestCheckOf(services, workspace, method)?.();
  return workspace.timeShare.run(() => {
    if (channel.status) throw CALL_ENDED;
    if (workspace.catalog !== readUnder) return false;
    const rejection = check?.(request, services.limits);
    if (!rejection) return true;
    const { status, trailers } = errorOf(rejection, exchange.replyTarget, services.limits);
    exchange.logger.missed();
    exchange.outbox.end(status, trailers);
    throw CALL_ENDED;
  });
}

/** With as much of its details as a reply's trailers may hold. */
function errorOf(rejection: Rejection, { protocol, catalog }: MethodTypes, limits: Limits): CompiledError {
  const { code, message } = rejection;
  for (const details of rejection.details ?? []) {
    const error = protocol.errors.compile({ code, message, details }, catalog, limits);
    if (error.messageBytes + metadataBytes(error.trailers) <= limits.maxReplyMetadataBytes) return error;
  }
  return protocol.errors.compile({ code, message }, catalog, limits);
}
