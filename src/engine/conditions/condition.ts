import type { Budget } from "../../base/budget.js";
import { TEXT_KEY } from "../../base/bytes.js";
import { getOwn, isJsonObject, type Json, type JsonObject, jsonEquals, keysOf, sizeOf } from "../../base/json.js";
import type { Literal } from "./pattern.js";

/** One condition that did not hold. */
export interface Failure {
  readonly path: string;
  readonly operator: string;
  readonly expected: Json | undefined;
  /** Undefined when the value is absent. */
  readonly actual: Json | undefined;
  /** Whether the two sides are bytes in base64, or lists of them. */
  readonly isBytes?: boolean;
  /** For an absent field: its name and the object that lacks it, in which a misspelling may be found. */
  readonly absentFrom?: { readonly name: string; readonly object: JsonObject };
}

/** One run of conditions against a call. With `failures` it goes on past the first one, and collects them. */
export class Evaluation {
  constructor(
    readonly budget: Budget,
    readonly failures?: Failure[],
  ) {}

  /** For trying alternatives, whose failures are not the reason for anything. */
  quietly(): Evaluation {
    return this.failures ? new Evaluation(this.budget) : this;
  }

  fail(path: string, operator: string, expected: Json | undefined, actual: Json | undefined): false {
    this.failures?.push({ path, operator, expected, actual });
    return false;
  }
}

export interface Condition {
  /** The number of single tests in it. Of two mocks that match, the one that says more wins. */
  readonly weight: number;
  /** Text that a value must have. */
  readonly literal?: Literal | undefined;
  /** Gives the verdict and, if the evaluation collects them, the reasons. `undefined` is an absent value. */
  holds(value: Json | undefined, evaluation: Evaluation): boolean;
}

/** One step from an object into a field. */
export interface FieldStep {
  readonly name: string;
  readonly zero: Json | undefined;
}

export function readField(value: Json | undefined, step: FieldStep): Json | undefined {
  if (!isJsonObject(value)) return undefined;
  const field = getOwn(value, step.name);
  return field === undefined ? step.zero : field;
}

export function totalWeight(conditions: readonly Condition[]): number {
  return conditions.reduce((sum, condition) => sum + condition.weight, 0);
}

/** Counting an object's keys is not free, so a comparison costs what the larger side does. */
export function comparisonSteps(expected: Json | undefined, actual: Json | undefined): number {
  return typeof expected === "object" && expected !== null ? sizeOf(actual) : sizeOf(expected);
}

export class Equals implements Condition {
  readonly weight = 1;

  constructor(
    private readonly path: string,
    readonly expected: Json | undefined,
  ) {}

  holds(value: Json | undefined, evaluation: Evaluation): boolean {
    evaluation.budget.spend(comparisonSteps(this.expected, value));
    if (jsonEquals(this.expected, value)) return true;
    if (!evaluation.failures) return false;
    let count = 0;
    for (const failure of differences(this.path, this.expected, value)) {
      evaluation.failures.push(failure);
      if (++count === MAX_DIFFERENCES) break;
    }
    return false;
  }
}

const MAX_DIFFERENCES = 10;

/** Two whole messages side by side would hide the one field in which they differ. */
function* differences(path: string, expected: Json | undefined, actual: Json | undefined): Iterable<Failure> {
  if (!isJsonObject(expected) || !isJsonObject(actual)) {
    if (!jsonEquals(expected, actual)) yield { path, operator: "$eq", expected, actual };
    return;
  }
  const inField = (key: string): Iterable<Failure> =>
    differences(path === "" ? key : `${path}.${key}`, getOwn(expected, key), getOwn(actual, key));
  for (const key of keysOf(expected)) yield* inField(key);
  for (const key of keysOf(actual)) if (!Object.hasOwn(expected, key)) yield* inField(key);
}

/** Several conditions on one value. */
export class All implements Condition {
  readonly weight: number;

  constructor(readonly conditions: readonly Condition[]) {
    this.weight = totalWeight(conditions);
  }

  holds(value: Json | undefined, evaluation: Evaluation): boolean {
    let all = true;
    for (const condition of this.conditions) {
      if (condition.holds(value, evaluation)) continue;
      if (!evaluation.failures) return false;
      all = false;
    }
    return all;
  }
}

export interface FieldCondition extends FieldStep {
  readonly condition: Condition;
}

/** Every listed field holds; other fields are ignored. */
export class Fields implements Condition {
  readonly weight: number;

  constructor(
    private readonly path: string,
    readonly fields: readonly FieldCondition[],
  ) {
    this.weight = Math.max(1, totalWeight(fields.map((field) => field.condition)));
  }

  holds(value: Json | undefined, evaluation: Evaluation): boolean {
    const { budget, failures } = evaluation;
    budget.spend(1);
    if (this.fields.length === 0) return isJsonObject(value) || evaluation.fail(this.path, "$eq", {}, value);
    let all = true;
    for (const field of this.fields) {
      const member = readField(value, field);
      if (field.condition.holds(member, evaluation)) continue;
      if (!failures) return false;
      all = false;
      if (member === undefined && isJsonObject(value)) {
        failures.push({ ...(failures.pop() as Failure), absentFrom: { name: field.name, object: value } });
      }
    }
    return all;
  }
}

/** A list of the same length, whose elements hold in order. */
export class Elements implements Condition {
  readonly weight: number;

  constructor(
    private readonly path: string,
    private readonly source: Json,
    private readonly elements: readonly Condition[],
  ) {
    this.weight = Math.max(1, totalWeight(elements));
  }

  holds(value: Json | undefined, evaluation: Evaluation): boolean {
    evaluation.budget.spend(1);
    if (!Array.isArray(value) || value.length !== this.elements.length) {
      return evaluation.fail(this.path, "$eq", this.source, value);
    }
    let all = true;
    for (let i = 0; i < value.length && (all || evaluation.failures); i++) {
      if (!this.elements[i]?.holds(value[i], evaluation)) all = false;
    }
    return all;
  }
}

/** Lets a condition that is about one value, or about a list, read metadata, which can be either. */
export class Repeatable implements Condition {
  readonly weight: number;

  constructor(
    private readonly inner: Condition,
    private readonly about: "one" | "list",
  ) {
    this.weight = inner.weight;
  }

  holds(value: Json | undefined, evaluation: Evaluation): boolean {
    if (this.about === "list") return this.inner.holds(typeof value === "string" ? [value] : value, evaluation);
    if (Array.isArray(value) && value.some((item) => this.inner.holds(item, evaluation.quietly()))) return true;
    return this.inner.holds(value, evaluation);
  }
}

/** Marks the failures of a condition on bytes, so that they can be shown as text too. */
export class OnBytes implements Condition {
  readonly weight: number;

  constructor(readonly inner: Condition) {
    this.weight = inner.weight;
  }

  holds(value: Json | undefined, evaluation: Evaluation): boolean {
    const { failures } = evaluation;
    const before = failures?.length ?? 0;
    if (this.inner.holds(value, evaluation)) return true;
    for (const failure of failures?.splice(before) ?? [])
      failures?.push({ ...failure, isBytes: !failure.path.endsWith(TEXT_KEY) });
    return false;
  }
}
