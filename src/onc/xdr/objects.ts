// Structs and unions. Their members are asked for on first use, since a type may hold itself.
import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject, pointerTo, setOwn } from "../../base/json.js";
import { quote, suggest } from "../../base/wording.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { mismatch } from "../../schema/protojson/proto-value.js";
import { Malformed, type XdrReader } from "./bytes.js";
import { type Filler, type Value, type XdrType, xdrType } from "./xdr-type.js";

export interface Member {
  readonly name: string;
  readonly type: XdrType;
}

export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}

function put(object: JsonObject, key: string, value: Value): void {
  if (value !== undefined) setOwn(object, key, value);
}

/** Null stands for "left out", except that it keeps optional data from being made up. */
function completeMember({ name, type }: Member, given: JsonObject, pointer: string, filler: Filler): Value {
  const value = getOwn(given, name);
  return filler.part(name, type, value === null && !type.takesNull ? undefined : value, pointerTo(pointer, name));
}

const readMember = ({ name, type }: Member, input: XdrReader): Value => input.part(name, type.read);

function objectType(
  name: string,
  members: () => readonly Member[],
  own: Pick<XdrType, "write" | "read"> & { complete(given: JsonObject, pointer: string, filler: Filler): JsonObject },
): XdrType {
  const shapes = once(() => new Map(members().map(({ name, type }) => [name, { name, shape: mayBeAbsent(type) }])));
  function field(key: string, pointer: string): { name: string; shape: Shape } {
    const found = shapes().get(key);
    if (found) return found;
    throw invalid(`${name} has no field ${quote(key)}; ${suggest(key, [...shapes().keys()])}`, pointer);
  }
  return xdrType({
    ...own,
    name,
    isObject: true,
    declared: { kind: "message", field: (key) => shapes().get(key) },
    allFields: () => [...shapes().values()],
    field,
    complete(given = {}, pointer, filler) {
      if (!isJsonObject(given)) throw mismatch(`an object (${name})`, given, pointer);
      for (const key of Object.keys(given)) field(key, pointerTo(pointer, key));
      return own.complete(given, pointer, filler);
    },
  });
}

/** In a condition, null asks for a member that is not there. */
const mayBeAbsent = (type: XdrType): Shape => ({
  ...type,
  literal: (json, pointer) => (json === null && !type.takesNull ? undefined : type.literal(json, pointer)),
});

export function structType(name: string, listMembers: () => readonly Member[]): XdrType {
  const members = once(listMembers);
  function objectOf(valueFor: (member: Member) => Value): JsonObject {
    const object: JsonObject = {};
    for (const member of members()) put(object, member.name, valueFor(member));
    return object;
  }
  return objectType(name, members, {
    complete: (given, pointer, filler) => objectOf((member) => completeMember(member, given, pointer, filler)),
    write(value, output) {
      for (const { name, type } of members()) type.write(getOwn(value as JsonObject, name), output);
    },
    read: (input) => objectOf((member) => readMember(member, input)),
  });
}

export const VOID = structType("void", () => []);

export interface UnionParts {
  readonly discriminant: Member;
  /** By the discriminant's JSON. Null is a void arm. */
  readonly arms: ReadonlyMap<Json, Member | null>;
  readonly otherwise: Member | null | undefined;
}

export function unionType(name: string, listParts: () => UnionParts): XdrType {
  const parts = once(listParts);
  const members = (): Member[] =>
    [parts().discriminant, ...parts().arms.values(), parts().otherwise].filter((each) => !!each);
  const armFor = (tag: Json): Member | null | undefined =>
    parts().arms.has(tag) ? parts().arms.get(tag) : parts().otherwise;

  /** For a value that leaves it out: that of the arm which it gives, or else the one that means success. */
  function impliedTag(given: JsonObject, pointer: string, filler: Filler): Json {
    const { discriminant, arms, otherwise } = parts();
    const isGiven = (arm: Member | null | undefined): boolean => !!arm && (getOwn(given, arm.name) ?? null) !== null;
    for (const [tag, arm] of arms) if (isGiven(arm)) return tag;
    if (isGiven(otherwise)) throw invalid(`Give ${discriminant.name} too`, pointer);
    const usual = completeMember(discriminant, {}, pointer, filler) as Json;
    if (filler.random && arms.get(true)) return true;
    return arms.has(usual) || (otherwise !== undefined && !filler.random) ? usual : ([...arms.keys()][0] ?? usual);
  }

  return objectType(name, members, {
    complete(given, pointer, filler) {
      const { discriminant } = parts();
      const isTagged = (getOwn(given, discriminant.name) ?? null) !== null;
      const tag = isTagged
        ? (completeMember(discriminant, given, pointer, filler) as Json)
        : impliedTag(given, pointer, filler);
      const arm = armFor(tag);
      if (arm === undefined) throw invalid(`${name} has no case ${quote(tag)}`, pointerTo(pointer, discriminant.name));
      const stray = Object.keys(given).find(
        (key) => given[key] !== null && key !== discriminant.name && key !== arm?.name,
      );
      if (stray !== undefined) {
        const holds = `With ${discriminant.name} ${quote(tag)}, ${name} holds ${arm?.name ?? "nothing more"}`;
        throw invalid(`${holds}, not ${stray}`, pointerTo(pointer, stray));
      }
      const object: JsonObject = {};
      put(object, discriminant.name, tag);
      if (arm) put(object, arm.name, completeMember(arm, given, pointer, filler));
      return object;
    },
    write(value, output) {
      const { discriminant } = parts();
      const tag = getOwn(value as JsonObject, discriminant.name) as Json;
      discriminant.type.write(tag, output);
      const arm = armFor(tag);
      arm?.type.write(getOwn(value as JsonObject, arm.name), output);
    },
    read(input) {
      const { discriminant } = parts();
      const tag = readMember(discriminant, input) as Json;
      const arm = armFor(tag);
      if (arm === undefined) throw new Malformed(`${name} has no case ${quote(tag)}`);
      const object: JsonObject = {};
      put(object, discriminant.name, tag);
      if (arm) put(object, arm.name, readMember(arm, input));
      return object;
    },
  });
}
