// Protobuf's wire format with no schema, for passing parts of a message on unchanged.
import minimal from "protobufjs/minimal.js";

/** Each field with its tag. Throws if the bytes are not a message. */
export function fieldsOf(message: Uint8Array): { number: number; raw: Uint8Array }[] {
  const reader = minimal.Reader.create(message);
  const fields = [];
  while (reader.pos < reader.len) {
    const start = reader.pos;
    const tag = reader.uint32();
    reader.skipType(tag & 7);
    fields.push({ number: tag >>> 3, raw: message.subarray(start, reader.pos) });
  }
  return fields;
}

/** The values of a field that holds strings, bytes or messages. */
export function contentsOf(message: Uint8Array, fieldNumber: number): Uint8Array[] {
  return fieldsOf(message)
    .filter(({ number }) => number === fieldNumber)
    .map(({ raw }) => {
      const reader = minimal.Reader.create(raw);
      reader.uint32();
      return reader.bytes();
    });
}

/** Empty if the field is not there. */
export const textIn = (bytes: Uint8Array, field: number): string =>
  Buffer.from(contentsOf(bytes, field)[0] ?? []).toString();

/** The integers in one field that `fieldsOf` gave, packed or not. */
export function integersOf(raw: Uint8Array): number[] {
  const reader = minimal.Reader.create(raw);
  const isPacked = (reader.uint32() & 7) === 2;
  if (isPacked) reader.uint32();
  const values: number[] = [];
  while (reader.pos < reader.len) values.push(reader.int32());
  return values;
}
