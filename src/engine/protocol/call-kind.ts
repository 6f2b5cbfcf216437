import { Type } from "@sinclair/typebox";

const CALL_KINDS = ["unary", "server_stream", "client_stream", "bidi_stream"] as const;
export type CallKind = (typeof CALL_KINDS)[number];

export const streamsRequests = (kind: CallKind): boolean => kind === "client_stream" || kind === "bidi_stream";
export const streamsResponses = (kind: CallKind): boolean => kind === "server_stream" || kind === "bidi_stream";

export const Kind = Type.Union(CALL_KINDS.map((kind) => Type.Literal(kind)));
