// A procedure's argument and result as messages, which are always objects.
import { invalid } from "../base/errors.js";
import { isJsonObject, type Json, stringifyJson } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import { counted, quote } from "../base/wording.js";
import type { MethodCodec, WrittenResponse } from "../engine/protocol/codec.js";
import { Malformed, XdrReader, XdrWriter } from "./xdr/bytes.js";
import { structType } from "./xdr/objects.js";
import { Filler, type XdrType, xdrType } from "./xdr/xdr-type.js";

/** Bytes that no schema describes: all that are left. */
const HEX = xdrType({
  name: "hex",
  scalar: "string",
  complete(given = "", pointer) {
    const digits = typeof given === "string" ? given.replace(/\s/g, "").toLowerCase() : "?";
    if (/^[\da-f]*$/.test(digits) && digits.length % 2 === 0) return digits;
    throw invalid(`hex must be pairs of hexadecimal digits, but is ${quote(given)}`, pointer);
  },
  write(value, output) {
    const bytes = Buffer.from(value as string, "hex");
    if (bytes.length % 4 !== 0)
      throw invalid(`XDR comes in units of 4 bytes, and hex has ${bytes.length}`, "/response/hex");
    output.bytes(bytes);
  },
  read: (input) => input.rest().toString("hex"),
});

const UNDESCRIBED = structType("A message with no schema", () => [{ name: "hex", type: HEX }]);

function asMessage(type: XdrType): XdrType {
  return type.isObject ? type : structType(`The message (${type.name} under "value")`, () => [{ name: "value", type }]);
}

function encode(type: XdrType, json: Json): Buffer {
  const output = new XdrWriter();
  type.write(json, output);
  return output.finish();
}

function decode(type: XdrType, bytes: Uint8Array, limits: Limits, subject: string): Json {
  const input = new XdrReader(bytes, limits);
  try {
    const json = type.read(input) as Json;
    if (input.left === 0) return json;
    throw new Malformed(`it is followed by ${counted(input.left, "more byte")}`);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    const place = error.path.length > 0 ? ` at ${error.path.reverse().join(".")}` : "";
    throw invalid(`${subject} does not fit the schema${place}: ${error.message}. Do both sides use the same .x file?`);
  }
}

/** A union is an object, but one that stands under `value` is taken too. */
function unwrapped(type: XdrType, json: Json): Json {
  const isWrapped = isJsonObject(json) && Object.keys(json).join() === "value" && isJsonObject(json.value);
  return isWrapped && type.declared?.kind === "message" && !type.declared.field("value") ? (json.value as Json) : json;
}

interface Encoded {
  readonly text: string;
  readonly bytes: Buffer;
}

const SMALL_LENGTH = 512;
const MAX_GROWTH = 3;

/** A mock's memory is reckoned from its text. A response that is mostly filling is therefore made again when needed. */
function keptIfSmall(givenLength: number, make: () => Encoded): WrittenResponse {
  const made = make();
  if (made.text.length <= SMALL_LENGTH + MAX_GROWTH * givenLength) return fixed(made);
  return remade(new WeakRef(made), make);
}

const fixed = ({ text, bytes }: Encoded): WrittenResponse => ({ text, bytes: () => bytes });

function remade(first: WeakRef<Encoded>, make: () => Encoded): WrittenResponse {
  let last = first;
  function current(): Encoded {
    const encoded = last.deref() ?? make();
    last = new WeakRef(encoded);
    return encoded;
  }
  return {
    get text() {
      return current().text;
    },
    bytes: () => current().bytes,
  };
}

export function codecOf(argument: XdrType, result: XdrType): MethodCodec {
  const [request, response] = [asMessage(argument), asMessage(result)];
  return {
    kind: "unary",
    requestShape: request,
    responseShape: response,
    emptyResponse: {},
    readRequest: (bytes, limits) => ({ json: decode(request, bytes, limits, "The argument"), format: "protobuf" }),
    readResponse: (bytes, limits) => decode(response, bytes, limits, "The result"),
    writeRequest: (json) => encode(request, json),
    writeResponse: (given, pointer) =>
      keptIfSmall(stringifyJson(given).length, () => {
        const json = response.literal(unwrapped(response, given), pointer) as Json;
        return { text: stringifyJson(json), bytes: encode(response, json) };
      }),
    generate: (generation, given) => response.complete(given, "/response", new Filler(generation)) as Json,
  };
}

export const HEX_CODEC: MethodCodec = { ...codecOf(UNDESCRIBED, UNDESCRIBED), generate: undefined };
