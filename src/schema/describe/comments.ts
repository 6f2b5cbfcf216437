import minimal from "protobufjs/minimal.js";
import { mapInSlices } from "../../base/scheduling.js";
import { shorten } from "../../base/wording.js";
import { type ProtoFile, qualify } from "../descriptors/descriptors.js";
import { contentsOf, fieldsOf, integersOf, textIn } from "../descriptors/wire-fields.js";

type Kind = "file" | "message" | "enum" | "service" | "leaf";

/** From descriptor.proto: the numbers of the fields that hold each kind's parts. */
const PARTS: Record<Kind, Record<number, Kind>> = {
  file: { 4: "message", 5: "enum", 6: "service" },
  message: { 2: "leaf", 3: "message", 4: "enum" },
  enum: { 2: "leaf" },
  service: { 2: "leaf" },
  leaf: {},
};
const [NAME, PACKAGE, SOURCE_INFO] = [1, 2, 9];
const [PATH, LEADING, TRAILING] = [1, 3, 4];
const MAX_COMMENT_LENGTH = 4000;

/** One by one, since a large file has hundreds of thousands. */
function* locationsIn(sourceInfo: Uint8Array): Iterable<Uint8Array> {
  const reader = minimal.Reader.create(sourceInfo);
  while (reader.pos < reader.len) {
    const wireType = reader.uint32() & 7;
    if (wireType === 2) yield reader.bytes();
    else reader.skipType(wireType);
  }
}

function* declarationsIn(bytes: Uint8Array, kind: Kind, scope: string, at: string): Iterable<[string, string]> {
  for (const [field, partKind] of Object.entries(PARTS[kind])) {
    for (const [index, part] of contentsOf(bytes, Number(field)).entries()) {
      const [name, path] = [qualify(scope, textIn(part, NAME)), `${at}${field},${index}`];
      yield [name, path];
      yield* declarationsIn(part, partKind, name, `${path},`);
    }
  }
}

/** By full name. An enum's value is named under its enum. */
export async function commentsIn({ bytes }: ProtoFile): Promise<Map<string, string>> {
  const byPath = new Map<string, string>();
  await mapInSlices(locationsIn(contentsOf(bytes, SOURCE_INFO)[0] ?? new Uint8Array()), (location) => {
    const text = textIn(location, LEADING) || textIn(location, TRAILING);
    if (text === "") return;
    const path = fieldsOf(location).flatMap(({ number, raw }) => (number === PATH ? integersOf(raw) : []));
    byPath.set(path.join(), shorten(text.replace(/^ /gm, "").trim(), MAX_COMMENT_LENGTH));
  });
  const byName = new Map<string, string>();
  if (byPath.size === 0) return byName;
  await mapInSlices(declarationsIn(bytes, "file", textIn(bytes, PACKAGE), ""), ([name, path]) => {
    const comment = byPath.get(path);
    if (comment) byName.set(name, comment);
  });
  return byName;
}
