// What http.proto leaves open, and callers expect in one of two ways: as grpc-gateway has it, or as Google's APIs do.
import type { IncomingHttpHeaders } from "node:http";
import type { Json, JsonObject } from "../base/json.js";
import { codeName, type Status } from "../base/status.js";
import { httpStatusOf } from "../web/wire-format.js";
import type { JsonStyle } from "./reply-json.js";

export interface Dialect extends JsonStyle {
  readonly fillsMaskFromBody: boolean;
  error(status: Status, details: Json[]): JsonObject;
  readonly stream: {
    item(json: string): string;
    error(body: JsonObject): JsonObject;
    /** What opens the stream, goes between its items, and closes it. */
    readonly punctuation: readonly [string, string, string];
    /** What follows each piece of a raw body. */
    readonly afterData: string;
  };
}

const GATEWAY: Dialect = {
  hasDefaults: true,
  hasEnumNumbers: false,
  fillsMaskFromBody: true,
  error: ({ code, message }, details) => ({ code, message, details }),
  stream: {
    item: (json) => `{"result":${json}}\n`,
    error: (error) => ({ error }),
    punctuation: ["", "", ""],
    afterData: "\n",
  },
};

const GOOGLE: Dialect = {
  hasDefaults: false,
  hasEnumNumbers: false,
  fillsMaskFromBody: false,
  error: (status, details) => ({
    error: { code: httpStatusOf(status), message: status.message, status: codeName(status.code), details },
  }),
  stream: { item: (json) => `${json}\n`, error: (body) => body, punctuation: ["[", ",", "]"], afterData: "" },
};

const GOOGLE_WITH_NUMBERS: Dialect = { ...GOOGLE, hasEnumNumbers: true };

export function dialectOf(search: string, headers: IncomingHttpHeaders): Dialect {
  const format = /(?:^|&)(?:\$|%24)alt=([^&]*)/.exec(search)?.[1];
  if (format !== undefined) return /enum-encoding(=|%3D)int/i.test(format) ? GOOGLE_WITH_NUMBERS : GOOGLE;
  return "x-goog-api-client" in headers ? GOOGLE : GATEWAY;
}
