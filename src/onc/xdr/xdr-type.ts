import { invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { Generation } from "../../engine/protocol/codec.js";
import type { Shape } from "../../engine/protocol/shape.js";
import type { XdrReader, XdrWriter } from "./bytes.js";

/** Undefined is optional data that is absent. */
export type Value = Json | undefined;

/** One type of a schema, between JSON and XDR. */
export interface XdrType extends Shape {
  /** As messages call it. */
  readonly name: string;
  /** Set for a struct, a union and void, whose JSON is an object of their own. */
  readonly isObject?: boolean;
  /** Set for optional data and linked lists. */
  readonly takesNull?: boolean;
  /** Checks a user's value, and gives it in the form that `read` gives. What is left out comes from `filler`. */
  complete(given: Value, pointer: string, filler: Filler): Value;
  /** Takes what `complete` gives. */
  write(value: Value, output: XdrWriter): void;
  read(input: XdrReader): Value;
}

type Essentials = Pick<XdrType, "name" | "complete" | "write" | "read">;

/** Unless it says otherwise, a type has no fields and no elements. */
export function xdrType(own: Essentials & Partial<XdrType>): XdrType {
  return {
    field(key, pointer) {
      throw invalid(`${own.name} has no field ${quote(key)}`, pointer);
    },
    element(pointer) {
      throw invalid(`This is ${own.name}, not a list`, pointer);
    },
    ...own,
    literal: (json, pointer) => own.complete(json, pointer, new Filler()),
  };
}

const MAX_FILLED = 100_000;
const LENGTH_PER_VALUE = 32;
const MAX_DEPTH = 200;
/** Below this depth, made-up lists are empty and optional data is absent. */
const MAX_GENERATED_DEPTH = 6;
const STEPS_PER_VALUE = 20;

/** Fills in what a message leaves out: with zeros, or with made-up values. XDR has no field that can be omitted. */
export class Filler {
  private readonly names: string[] = [];
  private filled = 0;

  constructor(private readonly generation?: Generation) {}

  /** Set when values are to be made up. */
  get random(): Generation["random"] | undefined {
    return this.names.length <= MAX_GENERATED_DEPTH ? this.generation?.random : undefined;
  }

  /** Of the field that is being filled. */
  get name(): string {
    return this.names.at(-1) ?? "";
  }

  /** Completes a part of a value. */
  part(name: string, type: XdrType, given: Value, pointer: string): Value {
    if (given === undefined) this.count(1 + name.length / LENGTH_PER_VALUE, pointer);
    if (this.names.push(name) > MAX_DEPTH)
      throw invalid(`${type.name} holds itself without end; give a value`, pointer);
    const value = type.complete(given, pointer, this);
    this.names.pop();
    // An enum's number can stand for a long name.
    if (typeof value === "string" && typeof given !== "string")
      this.count(Math.floor(value.length / LENGTH_PER_VALUE), pointer);
    return value;
  }

  count(values: number, pointer: string): void {
    this.generation?.budget.spend(values * STEPS_PER_VALUE);
    this.filled += values;
    if (this.filled > MAX_FILLED)
      throw invalid(`The message leaves out over ${MAX_FILLED} values that its schema demands`, pointer);
  }
}
