import type { Catalog, Shape } from "../../engine/catalog.js";
import { invalid, StubwireError } from "../../engine/errors.js";
import { type Json, type JsonObject, pointerTo } from "../../engine/json.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";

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

export interface Dialect {
  /** The stubs of a document, each with its place in it. */
  stubsIn(document: Json): { stub: Json; pointer: string }[];
  convert(stub: Json, context: StubContext): MockSpec[];
  /** Mends text that the tool reads and a parser would not. */
  prepareYaml?(text: string): string;
}

export function oneOrMany(document: Json | undefined, pointer = ""): { stub: Json; pointer: string }[] {
  if (Array.isArray(document)) return document.map((stub, index) => ({ stub, pointer: pointerTo(pointer, index) }));
  return [{ stub: document ?? null, pointer }];
}

/** A place in a request, as a stub names it. `shape` is undefined where no schema says what is there. */
export class Spot {
  constructor(
    readonly shape: Shape | undefined,
    readonly pointer: string,
    /** The CEL for the value; null where no one expression can stand for the condition. */
    readonly cel: string | null = "request",
  ) {}

  /** The same value, as another part of the stub names it. */
  under(suffix: string): Spot {
    return new Spot(this.shape, `${this.pointer}/${suffix}`, this.cel);
  }

  /** Inside an alternative, a negation or a stream. */
  withoutCel(): Spot {
    return new Spot(this.shape, this.pointer, null);
  }

  field(key: string): Spot {
    const pointer = pointerTo(this.pointer, key);
    if (key.startsWith("$")) throw invalid(`The key ${key} would be read as an operator`, pointer);
    const field = attempt(() => this.shape?.field(key, "", {}));
    return this.at(field?.shape, pointer, `[${JSON.stringify(field?.name ?? key)}]`);
  }

  element(index: number, { anyPosition = false } = {}): Spot {
    return this.at(
      attempt(() => this.shape?.element("")),
      pointerTo(this.pointer, index),
      anyPosition ? null : `[${index}]`,
    );
  }

  private at(shape: Shape | undefined, pointer: string, step: string | null): Spot {
    return new Spot(shape, pointer, this.cel && step && this.cel + step);
  }
}

/** What the schema refuses is reported later, when the whole mock is checked. */
function attempt<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (error instanceof StubwireError) return undefined;
    throw error;
  }
}

/** Leaves out what is undefined or empty, so that a converted mock reads like one written by hand. */
export function tidy<T extends object>(object: T): T {
  const isEmpty = (value: unknown): boolean =>
    value === undefined ||
    (typeof value === "object" && value !== null && !Array.isArray(value) && Object.keys(value).length === 0);
  return Object.fromEntries(Object.entries(object).filter(([, value]) => !isEmpty(value))) as T;
}

/** One condition that holds when all of these do. */
export function allOf(conditions: readonly JsonObject[]): JsonObject {
  const keys = conditions.flatMap((condition) => Object.keys(condition));
  return new Set(keys).size === keys.length
    ? Object.fromEntries(conditions.flatMap((condition) => Object.entries(condition)))
    : { $and: [...conditions] };
}

export const isZero = (value: Json): boolean => value === 0 || value === "" || value === false;

export const escapePattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
