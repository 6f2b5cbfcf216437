// What a GripMock stub answers.

import { type Static, Type } from "@sinclair/typebox";
import { checkPart, invalid } from "../../base/errors.js";
import { type JsonObject, mapValues } from "../../base/json.js";
import { Code, parseCode } from "../../base/status.js";
import { AnyJson, AnyObject, Closed, validate } from "../../base/validation.js";
import { quote } from "../../base/wording.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";
import { isReservedReplyName } from "../../engine/protocol/metadata.js";
import type { ErrorSpec } from "../../engine/protocol/protocol.js";
import type { ReplySpec } from "../../engine/replies/step-kinds.js";
import { tidy } from "../dialect/context.js";
import { checkFixedResponse } from "../dialect/templates.js";

const { Optional } = Type;

export const StringMap = Type.Unsafe<Record<string, string>>(Type.Object({}, { additionalProperties: Type.String() }));

const Outcome = {
  error: Optional(Type.String()),
  code: Optional(Type.Union([Type.Integer(), Type.String()])),
  details: Optional(Type.Array(AnyObject("A detail."))),
  delay: Optional(Type.Union([Type.String(), Type.Number()])),
};
const ItemSettings = Closed(Outcome);

export const Output = Closed({
  ...Outcome,
  data: Optional(AnyJson("A message.")),
  stream: Optional(Type.Array(AnyObject("A message."))),
  headers: Optional(StringMap),
  trailers: Optional(StringMap),
});
export type Output = Static<typeof Output>;

function errorOf({ error = "", code, details }: Static<typeof ItemSettings>): ErrorSpec | undefined {
  if (code === undefined ? error === "" : parseCode(code) === Code.OK) return undefined;
  return tidy({
    code: code ?? "ABORTED",
    message: error || undefined,
    details: details?.map(({ type = null, ...fields }) => ({ "@type": type, ...fields })),
  });
}

const UNIT_MS: Record<string, number> = { ns: 1e-6, us: 1e-3, µs: 1e-3, ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** A Go duration, or a bare number of nanoseconds. */
function delayOf(delay: string | number | undefined, pointer: string): number | undefined {
  if (delay === undefined || /^\d+$/.test(String(delay))) return Number(delay) / 1e6 || undefined;
  let total = 0;
  const rest = String(delay).replace(/(\d{1,20}(?:\.\d{1,20})?)(ns|us|µs|ms|s|m|h)/gy, (_, amount, unit) => {
    total += Number(amount) * (UNIT_MS[unit] as number);
    return "";
  });
  if (rest !== "") throw invalid(`The delay ${quote(delay)} is not a fixed duration`, pointer);
  return total || undefined;
}

/** GripMock drops the names that a transport owns, and splits a value at `;`. */
function metadataOf(values: Record<string, string> = {}): JsonObject {
  const kept = Object.entries(values).filter(
    ([name]) => !/^(:|content-)/i.test(name) && !isReservedReplyName(name.toLowerCase()),
  );
  return mapValues(Object.fromEntries(kept), (value) =>
    value.includes(";") ? value.split(";").map((part) => part.trim()) : value,
  );
}

export function replyOf(output: Output, codec: MethodCodec): ReplySpec {
  const delay = delayOf(output.delay, "/output/delay");
  const metadata = { headers: metadataOf(output.headers), trailers: metadataOf(output.trailers) };
  if (!output.stream?.length) return { ...tidy({ ...metadata, delay_ms: delay }), ...outcomeOf(output, codec) };
  const stream: NonNullable<ReplySpec["stream"]> = [];
  for (const [index, { _gripmock: given = {}, ...response }] of output.stream.entries()) {
    const pointer = `/output/stream/${index}`;
    const settings = checkPart("invalid_request", `${pointer}/_gripmock`, () =>
      validate(ItemSettings, given, "invalid_request"),
    );
    const error = errorOf(settings);
    if (error) return tidy({ ...metadata, stream, error });
    checkFixedResponse(response, codec, pointer);
    stream.push({ response, ...tidy({ delay_ms: delayOf(settings.delay, `${pointer}/_gripmock/delay`) ?? delay }) });
  }
  return tidy({ ...metadata, stream, error: errorOf(output) });
}

/** One message, or an error in its place. */
export function outcomeOf(output: Output, codec: MethodCodec): ReplySpec {
  const error = errorOf(output);
  if (error) return { error };
  const response = output.data ?? {};
  checkFixedResponse(response, codec, "/output/data");
  return { response };
}
