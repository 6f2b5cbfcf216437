// The keys of a GripMock stub's answer.

import { type Static, Type } from "@sinclair/typebox";
import { Code, parseCode } from "../../base/status.js";
import { AnyJson, AnyObject, Closed } from "../../base/validation.js";
import type { ErrorSpec } from "../../engine/protocol/protocol.js";
import { tidy } from "../dialect/context.js";

const { Optional } = Type;

export const StringMap = Type.Unsafe<Record<string, string>>(Type.Object({}, { additionalProperties: Type.String() }));

const Outcome = {
  error: Optional(Type.String()),
  code: Optional(Type.Union([Type.Integer(), Type.String()])),
  details: Optional(Type.Array(AnyObject("A detail."))),
  delay: Optional(Type.Union([Type.String(), Type.Number()])),
};

/** What an item of a stream has under `_gripmock`. */
export const ItemSettings = Closed(Outcome);
export type ItemSettings = Static<typeof ItemSettings>;

export const Output = Closed({
  ...Outcome,
  data: Optional(AnyJson("A message.")),
  stream: Optional(Type.Array(AnyJson("A message."))),
  headers: Optional(StringMap),
  trailers: Optional(StringMap),
});
export type Output = Static<typeof Output>;

export function errorOf({ error = "", code, details }: ItemSettings): ErrorSpec | undefined {
  if (code === undefined ? error === "" : parseCode(code) === Code.OK) return undefined;
  return tidy({
    code: code ?? "ABORTED",
    message: error || undefined,
    details: details?.map(({ type = null, ...fields }) => ({ "@type": type, ...fields })),
  });
}
