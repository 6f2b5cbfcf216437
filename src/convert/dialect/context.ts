// What a dialect is given, and what it gives back.

import { isJsonObject, type Json, pointerTo } from "../../base/json.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import type { CallKind } from "../../engine/protocol/call-kind.js";
import type { Catalog } from "../../engine/protocol/catalog.js";

/** What a converter has besides its stub. It throws for a stub that cannot be carried over at all. */
export interface StubContext {
  readonly catalog: Catalog;
  /** The stub's place among all that are converted together, and how many they are. */
  readonly index: number;
  readonly total: number;
  /** What {@link Dialect.impliedKinds} gave for all of them. */
  readonly impliedKinds: ReadonlyMap<string, CallKind>;
  /** Notes that the mock will differ from the stub in this. */
  warn(message: string, pointer: string): void;
  /** A file beside the stubs. Throws where there are no files. */
  readBodyFile(name: string, pointer: string): string;
}

export interface Dialect {
  /** The stubs of a document, each with its place in it. */
  stubsIn(document: Json): { stub: Json; pointer: string }[];
  convert(stub: Json, context: StubContext): MockSpec[];
  /** Without a schema, one stub can show that a method streams, which the mocks of its other stubs must then say. */
  impliedKinds?(stubs: readonly Json[]): Map<string, CallKind>;
  /** Mends text that the tool reads and a parser would not. */
  prepareYaml?(text: string): string;
}

export function oneOrMany(document: Json, pointer = ""): { stub: Json; pointer: string }[] {
  if (Array.isArray(document)) return document.map((stub, index) => ({ stub, pointer: pointerTo(pointer, index) }));
  return [{ stub: document, pointer }];
}

/** Leaves out what is undefined or empty, so that a converted mock has only the keys that it needs. */
export function tidy<T extends object>(object: T): T {
  const isEmpty = (value: unknown): boolean =>
    value === undefined || (isJsonObject(value) && Object.keys(value).length === 0);
  return Object.fromEntries(Object.entries(object).filter(([, value]) => !isEmpty(value))) as T;
}
