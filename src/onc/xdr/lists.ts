// Arrays, optional data, and the linked lists that are made of it.
import { getOwn, isJsonObject, type Json, pointerTo } from "../../base/json.js";
import { randomInteger } from "../../base/random.js";
import { mismatch } from "../../schema/protojson/proto-value.js";
import { Malformed } from "./bytes.js";
import { UNBOUNDED } from "./scalars.js";
import { type Filler, type Value, type XdrType, xdrType } from "./xdr-type.js";

function listType(
  name: string,
  element: XdrType,
  own: Pick<XdrType, "takesNull" | "complete" | "write" | "read">,
): XdrType {
  return xdrType({ name, declared: { kind: "list", element }, element: () => element, ...own });
}

function completeEach(element: XdrType, items: readonly Value[], pointer: string, filler: Filler): Json[] {
  return items.map((item, index) => filler.part(filler.name, element, item, pointerTo(pointer, index)) ?? null);
}

const madeUpLength = ({ random }: Filler): number => (random ? randomInteger(random, 1, 3) : 0);
const blanks = (length: number): Value[] => Array(length).fill(undefined);

export function arrayType(element: XdrType, size: number, isFixed: boolean): XdrType {
  const name = isFixed ? `a list of ${size}` : size === UNBOUNDED ? "a list" : `a list of at most ${size}`;
  return listType(name, element, {
    complete(given, pointer, filler) {
      if (given === undefined) {
        if (isFixed) filler.count(size / 2, pointer);
        return completeEach(element, blanks(isFixed ? size : Math.min(size, madeUpLength(filler))), pointer, filler);
      }
      if (!Array.isArray(given) || (isFixed ? given.length !== size : given.length > size))
        throw mismatch(name, given, pointer);
      return completeEach(element, given, pointer, filler);
    },
    write(value, output) {
      if (!isFixed) output.uint((value as Json[]).length);
      for (const item of value as Json[]) element.write(item ?? undefined, output);
    },
    read(input) {
      if (isFixed && size * 4 > input.left) throw new Malformed("the message ends too soon");
      const length = isFixed ? size : input.count(size, 4);
      return Array.from({ length }, (_, index) => input.part(index, element.read) ?? null);
    },
  });
}

export function optionalType(inner: XdrType): XdrType {
  return xdrType({
    ...inner,
    isObject: false,
    takesNull: true,
    complete: (given, pointer, filler) =>
      given === null || (given === undefined && !filler.random) ? undefined : inner.complete(given, pointer, filler),
    write(value, output) {
      output.uint(Number(value !== undefined));
      if (value !== undefined) inner.write(value, output);
    },
    read: (input) => (input.flag() ? inner.read(input) : undefined),
  });
}

/**
 * A pointer to a struct that ends with a pointer to the next. It is a list in JSON, so that its length is not a depth.
 * `node` is the struct without that last field.
 */
export function linkedListType(node: XdrType, nextField: string): XdrType {
  /** A user may also write it nested, as it is declared. */
  function unrolled(given: Json, pointer: string): Json[] {
    const items: Json[] = [];
    let rest: Json = given;
    while (isJsonObject(rest)) {
      items.push(Object.fromEntries(Object.entries(rest).filter(([key]) => key !== nextField)));
      rest = getOwn(rest, nextField) ?? null;
    }
    if (rest === null || Array.isArray(rest)) return items.concat(rest ?? []);
    throw mismatch(`a list of ${node.name}`, given, pointer);
  }
  return listType(`a list of ${node.name}`, node, {
    takesNull: true,
    complete: (given, pointer, filler) =>
      completeEach(
        node,
        given === undefined ? blanks(madeUpLength(filler)) : unrolled(given, pointer),
        pointer,
        filler,
      ),
    write(value, output) {
      for (const item of value as Json[]) node.write(item, output.uint(1));
      output.uint(0);
    },
    read(input) {
      const items: Json[] = [];
      while (input.flag()) items.push(input.part(items.length, node.read) as Json);
      return items;
    },
  });
}
