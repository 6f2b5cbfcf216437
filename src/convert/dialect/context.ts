// What a dialect is given, and what it gives back.

import { isJsonObject, type Json, pointerTo } from "../../base/json.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import type { Catalog } from "../../engine/protocol/catalog.js";

/** What a converter has besides its stub. It throws for a stub that cannot be carried over at all. */
export interface StubContext {
  readonly catalog: Catalog;
  /** The stub's place among all that are converted together, and how many they are. */
  readonly index: number;
  readonly total: number;
  /** Notes that the mock will differ from the stub in this. */
  warn(message: string, pointer: string): void;
  /** A file beside the stubs. Throws where there are no files. */
  readBodyFile(name: string, pointer: string): string;
}

export type ConvertStub = (stub: Json, context: StubContext) => MockSpec[];

export interface Dialect {
  /** The stubs of a document, each with its place in it. */
  stubsIn(document: Json): { stub: Json; pointer: string }[];
  /** A stub's mocks can depend on the other stubs, which have not been checked yet. They are converted in order. */
  converterFor(stubs: readonly Json[]): ConvertStub;
  /** Mends text that the tool reads and a parser would not. */
  prepareYaml?(text: string): string;
}

export function oneOrMany(document: Json, pointer = ""): { stub: Json; pointer: string }[] {
  if (Array.isArray(document)) return document.map((stub, index) => ({ stub, pointer: pointerTo(pointer, index) }));
  return [{ stub: document, pointer }];
}

/** A mock for a service that the schema lacks is allowed, but is more likely a slip. */
export function warnIfUndeclared(method: string, { catalog, warn }: StubContext): string {
  catalog.checkMockable(method, "/method");
  if (catalog.files.length > 0 && !catalog.declares(method)) warn(`The schema has no method ${method}`, "/service");
  return method;
}

/** Leaves out what is undefined or empty, so that a converted mock has only the keys that it needs. */
export function tidy<T extends object>(object: T): T {
  const isEmpty = (value: unknown): boolean =>
    value === undefined || (isJsonObject(value) && Object.keys(value).length === 0);
  return Object.fromEntries(Object.entries(object).filter(([, value]) => !isEmpty(value))) as T;
}
