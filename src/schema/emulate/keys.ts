import type { Json, JsonObject } from "../../base/json.js";
import { problemWithKey } from "../../engine/data/record-checks.js";
import type { EmulatedCall } from "../../engine/protocol/emulation.js";
import type { Field, Message } from "./fields.js";
import { badArgument } from "./refusal.js";
import type { StandardMethod } from "./standard-method.js";

/** The part of a collection that a list asks for. */
export interface Scope {
  /** Empty, or ends with a slash. */
  readonly prefix: string;
  /** Set where keys end in numbers, which then come in their order. */
  readonly isShortFirst?: boolean;
  accepts?(key: string): boolean;
  /** Set if a stored count is its size: that of the whole collection, or of the keys right under the prefix. */
  readonly countedBy?: "collection" | "folder";
}

/** How the records of one resource get their keys. Its methods throw `NotEmulated`; what they give throws refusals. */
export interface Keys {
  /** For people. */
  readonly description: string;
  /** The resource's fields that hold the key. */
  readonly fields: readonly Field[];
  /** Where a message of this type would have each part of a key. */
  fieldsIn(type: Message): (Field | undefined)[];
  /** For a request that names one record. `body` is the resource in it, if it has one. */
  reader(method: StandardMethod): (request: Json, body?: JsonObject) => string;
  /** For a request that makes one. */
  maker(method: StandardMethod, collection: string): (call: EmulatedCall, body: JsonObject) => Promise<string>;
  /** For a list: the fields of the request that it reads, and what they ask for. */
  lister(method: StandardMethod): { fields: readonly Field[]; scopeOf(request: Json): Scope };
  /** Puts a key into a message of this type, in the fields that it has for one. */
  writer(type: Message): (message: JsonObject, key: string) => void;
  /** Throws if no record could have this key. */
  checkPossible(key: string): void;
  /** Whether a record with this key is there with no Create. */
  isSingleton(key: string): boolean;
  /** Whether its records may lie under the one with this key. */
  liesUnder(key: string): boolean;
}

export function usableKey(key: string): string {
  const problem = problemWithKey(key);
  if (problem) throw badArgument(problem);
  return key;
}

/** Makes up a key that no record has. Growing steps get past a run of seeded ones quickly. */
export async function freeKey(
  { data }: EmulatedCall,
  collection: string,
  keyOf: (number: number) => string,
): Promise<string> {
  for (let tries = 0; ; tries++) {
    const key = usableKey(keyOf(await data.nextNumber(collection, tries < 8 ? 1 : 2 ** (tries - 8))));
    if ((await data.get(collection, key)) === undefined) return key;
  }
}
