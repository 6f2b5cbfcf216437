import type { CallKind } from "../../src/sdk/api.generated.js";

export type * from "../../src/sdk/api.generated.js";

export const streamsRequests = (kind: CallKind): boolean => kind === "client_stream" || kind === "bidi_stream";
export const streamsResponses = (kind: CallKind): boolean => kind === "server_stream" || kind === "bidi_stream";
