import type { CallKind } from "../../src/sdk/api.generated.js";

export type * from "../../src/sdk/api.generated.js";

export const streamsRequests = (kind: CallKind): boolean => kind === "client_stream" || kind === "bidi_stream";
export const streamsResponses = (kind: CallKind): boolean => kind === "server_stream" || kind === "bidi_stream";

/** `/package.Service/Method` from any spelling that a mock takes. */
export function methodPath(text: string): string | undefined {
  const [, service, name] = /^\/?([A-Za-z_][\w.]*)[./]([A-Za-z_]\w*)$/.exec(text.trim()) ?? [];
  return name ? `/${service}/${name}` : undefined;
}
