// google.protobuf.Struct, read and written field by field. A generated decoder would skip the fields it does not
// know, and so read most typed messages as an empty Struct.
import protobuf from "protobufjs/minimal.js";
import { type Json, type JsonObject, setOwn } from "../../base/json.js";

const { Reader, Writer } = protobuf;
type Reader = protobuf.Reader;
type Writer = protobuf.Writer;

const tag = (field: number, wireType: number): number => (field << 3) | wireType;
const ITEM = tag(1, 2);
const ENTRY_KEY = tag(1, 2);
const ENTRY_VALUE = tag(2, 2);
const NULL = tag(1, 0);
const NUMBER = tag(2, 1);
const STRING = tag(3, 2);
const BOOL = tag(4, 0);
const STRUCT = tag(5, 2);
const LIST = tag(6, 2);

export class StructTooDeep extends Error {}

/** Throws unless the bytes are exactly a Struct. */
export function decodeStruct(bytes: Uint8Array, maxDepth: number): JsonObject {
  return readStruct(Reader.create(bytes), bytes.length, maxDepth);
}

function expect(condition: boolean): asserts condition {
  if (!condition) throw new Error("not a Struct");
}

function endOfField(reader: Reader): number {
  return reader.uint32() + reader.pos;
}

function readStruct(reader: Reader, end: number, levelsLeft: number): JsonObject {
  if (levelsLeft === 0) throw new StructTooDeep();
  const struct: JsonObject = {};
  while (reader.pos < end) {
    expect(reader.uint32() === ITEM);
    const entryEnd = endOfField(reader);
    let key = "";
    let value: Json | undefined;
    while (reader.pos < entryEnd) {
      const field = reader.uint32();
      expect(field === ENTRY_KEY || field === ENTRY_VALUE);
      if (field === ENTRY_KEY) key = reader.stringVerify();
      else value = readValue(reader, levelsLeft - 1);
    }
    expect(reader.pos === entryEnd && value !== undefined);
    setOwn(struct, key, value);
  }
  expect(reader.pos === end);
  return struct;
}

function readList(reader: Reader, end: number, levelsLeft: number): Json[] {
  if (levelsLeft === 0) throw new StructTooDeep();
  const list: Json[] = [];
  while (reader.pos < end) {
    expect(reader.uint32() === ITEM);
    list.push(readValue(reader, levelsLeft - 1));
  }
  expect(reader.pos === end);
  return list;
}

function readValue(reader: Reader, levelsLeft: number): Json {
  const end = endOfField(reader);
  const value = readKind(reader, levelsLeft);
  expect(reader.pos === end);
  return value;
}

function readKind(reader: Reader, levelsLeft: number): Json {
  const kind = reader.uint32();
  switch (kind) {
    case NULL:
      expect(reader.uint32() === 0);
      return null;
    case NUMBER: {
      const number = reader.double();
      return Number.isFinite(number) ? number : String(number);
    }
    case STRING:
      return reader.stringVerify();
    case BOOL:
      return reader.bool();
    case STRUCT:
      return readStruct(reader, endOfField(reader), levelsLeft);
    default:
      expect(kind === LIST);
      return readList(reader, endOfField(reader), levelsLeft);
  }
}

export function encodeStruct(struct: JsonObject): Uint8Array {
  return writeStruct(Writer.create(), struct).finish();
}

function writeStruct(writer: Writer, struct: JsonObject): Writer {
  for (const [key, value] of Object.entries(struct)) {
    writer.uint32(ITEM).fork().uint32(ENTRY_KEY).string(key);
    writeValue(writer.uint32(ENTRY_VALUE).fork(), value).ldelim().ldelim();
  }
  return writer;
}

/** Null, 0, false and "" are written too: a Value without a kind is invalid. */
function writeValue(writer: Writer, value: Json): Writer {
  if (value === null) return writer.uint32(NULL).uint32(0);
  if (typeof value === "string") return writer.uint32(STRING).string(value);
  if (typeof value === "boolean") return writer.uint32(BOOL).bool(value);
  if (typeof value !== "object") return writer.uint32(NUMBER).double(Number(value));
  if (!Array.isArray(value)) return writeStruct(writer.uint32(STRUCT).fork(), value).ldelim();
  writer.uint32(LIST).fork();
  for (const item of value) writeValue(writer.uint32(ITEM).fork(), item).ldelim();
  return writer.ldelim();
}
