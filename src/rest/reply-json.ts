// Messages in the JSON that a REST caller expects, which differs from canonical ProtoJSON in what it spells out.
import type protobuf from "protobufjs";
import { getOwn, isJsonObject, type Json, type JsonObject, mapValues, setOwn } from "../base/json.js";
import { enforce, type Limits } from "../base/limits.js";
import { jsonNameOf } from "../schema/protojson/root.js";
import type { TypeRegistry } from "../schema/protojson/type-registry.js";
import type { MessageType } from "../schema/protojson/well-known.js";

export interface JsonStyle {
  /** Write the fields that are not set, too. */
  readonly hasDefaults: boolean;
  readonly hasEnumNumbers: boolean;
}

interface FieldPlan {
  readonly key: string;
  readonly field: protobuf.Field;
  /** What is written when it is not set. A member of a oneof, an `optional` field and an extension have nothing. */
  readonly unset: Json | undefined;
}

const plans = new WeakMap<MessageType, FieldPlan[]>();

function planOf(message: MessageType): FieldPlan[] {
  const plan =
    plans.get(message) ??
    (message.value.allFields?.() ?? []).map(({ name, shape }, index) => {
      const field = message.type.fieldsArray[index] as protobuf.Field;
      const unset = field.partOf || field.declaringField ? undefined : (shape.zero ?? null);
      return { key: field.declaringField ? name : jsonNameOf(field), field, unset };
    });
  plans.set(message, plan);
  return plan;
}

/** Restyles one reply. */
export class ReplyJson {
  private addedBytes = 0;

  constructor(
    private readonly types: TypeRegistry,
    private readonly style: JsonStyle,
    private readonly limits: Limits,
  ) {}

  /** `json` is canonical, with JSON names. */
  message(json: Json, type: MessageType): Json {
    if (!isJsonObject(json)) return json;
    if (type.value.isAny) return this.any(json);
    if (type.isWellKnown) return json;
    const styled: JsonObject = {};
    for (const { key, field, unset } of planOf(type)) {
      const given = getOwn(json, key);
      const value = given === undefined && this.style.hasDefaults ? unset : given;
      if (value === undefined) continue;
      // A long list of empty messages with many fields would grow without bound.
      if (given === undefined) this.addedBytes += key.length;
      setOwn(styled, key, this.value(value, field));
    }
    enforce(this.limits, "maxMessageBytes", this.addedBytes, "The names of the reply's unset fields take", {
      code: "too_large",
    });
    return styled;
  }

  /** One field of a message, which has a value even when it is not set. */
  field(json: JsonObject, type: MessageType, name: string): Json {
    const { key, field } = planOf(type).find((each) => each.field.protoName === name) as FieldPlan;
    const { zero, unset } = type.value.field(name, "", {}).shape;
    const given = getOwn(json, key);
    return this.value(given === undefined ? (zero ?? unset ?? null) : given, field);
  }

  private value(json: Json, { resolvedType: type, map, repeated }: protobuf.Field): Json {
    if (!type || json === null) return json;
    const message = "values" in type ? undefined : this.types.messageType(type);
    const single = (item: Json): Json => {
      if (message) return this.message(item, message);
      return this.style.hasEnumNumbers && typeof item === "string"
        ? ((type as protobuf.Enum).values[item] as number)
        : item;
    };
    if (map) return mapValues(json as JsonObject, single);
    return repeated ? (json as Json[]).map(single) : single(json);
  }

  private any(json: JsonObject): Json {
    const { "@type": url, ...content } = json;
    const type = typeof url === "string" ? this.types.find(url.slice(url.lastIndexOf("/") + 1)) : undefined;
    return !type || type.isWellKnown
      ? json
      : { "@type": url as string, ...(this.message(content, type) as JsonObject) };
  }
}
