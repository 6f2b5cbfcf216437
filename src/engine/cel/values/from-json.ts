// JSON as CEL sees it. Lists and objects become views, so reading one field converts nothing else.
import type { Budget } from "../../../base/budget.js";
import { getOwn, type Json, type JsonObject, keysOf } from "../../../base/json.js";
import type { Declared, Shape } from "../../protocol/shape.js";
import { identityOf } from "./built-map.js";
import { fail } from "./failure.js";
import { parseDuration, parseRfc3339 } from "./time.js";
import { CelMap, Dual, LazyList, type Value } from "./value.js";

const STEPS_PER_KEY = 12;

/** Takes the same short time for a value of any size. */
export function fromJson(json: Json, shape?: Shape): Value {
  if (json === null) return null;
  if (typeof json !== "object") return shape ? scalarFrom(json, shape) : json;
  const declared = shape?.declared;
  if (Array.isArray(json)) {
    const element = declared?.kind === "list" ? declared.element : undefined;
    return new LazyList(json.length, (index) => fromJson(json[index] as Json, element));
  }
  if (declared?.kind === "message") return new MessageView(json, declared, shape);
  if (declared?.kind === "any") return anyFrom(json, declared);
  return new ObjectView(json, declared?.kind === "map" ? declared : undefined);
}

function scalarFrom(json: string | number | bigint | boolean, { scalar, isBytes, declared }: Shape): Value {
  if (scalar === "integer") return BigInt(json);
  if (scalar === "number") return Number(json);
  // A number that its enum has no name for.
  if (typeof json !== "string") return declared?.kind === "enum" ? BigInt(json) : json;
  if (declared?.kind === "enum") return new Dual(json, () => BigInt(getOwn(declared.numbers, json) ?? 0), true);
  if (isBytes) return dualBytes(json);
  if (scalar === "timestamp") return new Dual(json, () => parseRfc3339(json) ?? fail(`${json} is no timestamp`));
  if (scalar === "duration") return new Dual(json, () => parseDuration(json) ?? fail(`${json} is no duration`));
  return json;
}

export const dualBytes = (base64: string): Dual => new Dual(base64, () => Buffer.from(base64, "base64"));

function anyFrom(json: JsonObject, any: Declared<"any">): Value {
  const packed = any.typeIn(json);
  if (!packed) return new ObjectView(json);
  const { shape, isWellKnown } = packed;
  if (!isWellKnown) return new MessageView(json, shape.declared as Declared<"message">);
  const view = new MessageView(json, { field: (name) => (name === "value" ? { name, shape } : undefined) });
  return new Dual(view, () => view.get("value") ?? null);
}

/** A Struct, metadata, or a map that a schema declares. */
class ObjectView extends CelMap {
  constructor(
    private readonly json: JsonObject,
    private readonly declared?: Declared<"map">,
  ) {
    super();
  }

  get(key: Value): Value | undefined {
    const identity = identityOf(key);
    const fits = typeof identity === "string" || typeof identity === KEY_TYPES[this.declared?.keys ?? "string"];
    const member = fits ? getOwn(this.json, String(identity)) : undefined;
    return member === undefined ? undefined : fromJson(member, this.declared?.value);
  }

  keys(budget: Budget): readonly Value[] {
    const keys = keysOf(this.json);
    budget.spend(keys.length * STEPS_PER_KEY);
    if (!this.declared || this.declared.keys === "string") return keys;
    const decode = this.declared.keys === "int" ? BigInt : (key: string) => key === "true";
    return keys.map((key) => new Dual(key, () => decode(key)));
  }
}

const KEY_TYPES = { string: "string", int: "bigint", bool: "boolean" };

/** Its keys are the fields that are set, and those of `whole` that have no presence. */
class MessageView extends CelMap {
  constructor(
    private readonly json: JsonObject,
    private readonly type: Pick<Declared<"message">, "field">,
    private readonly whole?: Shape,
  ) {
    super();
  }

  get(key: Value): Value | undefined {
    const name = identityOf(key);
    if (typeof name !== "string") return undefined;
    const field = this.type.field(name);
    const member = getOwn(this.json, name);
    if (member !== undefined) return fromJson(member, field?.shape);
    return this.whole && field?.name === name && field.shape.zero !== undefined
      ? fromJson(field.shape.zero, field.shape)
      : undefined;
  }

  override read(key: Value): Value | undefined {
    const field = typeof key === "string" ? this.type.field(key) : undefined;
    if (!field) return this.get(key);
    const { name, shape } = field;
    const member = getOwn(this.json, name);
    return fromJson(member === undefined ? (shape.zero ?? shape.unset ?? null) : member, shape);
  }

  override isSet(key: Value): boolean {
    return typeof key === "string" && Object.hasOwn(this.json, this.type.field(key)?.name ?? key);
  }

  keys(budget: Budget): readonly Value[] {
    const present = keysOf(this.json);
    const withZero = this.whole?.fieldsWithZero?.() ?? [];
    budget.spend((present.length + withZero.length) * STEPS_PER_KEY);
    return [...present, ...withZero.map(({ name }) => name).filter((name) => !Object.hasOwn(this.json, name))];
  }
}
