// Messages as rules see them. A mock's expression may also read a field as its JSON, such as bytes as base64. A rule
// must give the verdict that the real server would, so here each value has only the type that CEL gives it.
import type protobuf from "protobufjs";
import type { Budget } from "../../base/budget.js";
import { getOwn, type Json, type JsonObject, keysOf } from "../../base/json.js";
import { BuiltMap, identityOf } from "../../engine/cel/values/built-map.js";
import { fail } from "../../engine/cel/values/failure.js";
import { fromJson } from "../../engine/cel/values/from-json.js";
import { parseDuration, parseRfc3339 } from "../../engine/cel/values/time.js";
import { CelMap, LazyList, Uint, type Value } from "../../engine/cel/values/value.js";
import { fieldNamed } from "../protojson/fields.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import type { MessageType } from "../protojson/well-known.js";
import { defaultOf, enumNumberOf, isUnsigned, keySlotOf, kindOfSlot, memberOf, type Slot } from "./slots.js";

const STEPS_PER_KEY = 12;
const STEPS_PER_PARSING = 100;
const STEPS_PER_MASK_CHARACTER = 20;

/** Turns ProtoJSON into CEL's values, a part at a time, and pays for what it decodes. */
export class Reader {
  constructor(
    private readonly types: TypeRegistry,
    readonly budget: Budget,
  ) {}

  field(field: protobuf.Field, json: Json): Value {
    if (field.map) return new MapView(this, field, json as JsonObject);
    if (!field.repeated) return this.single(field, json);
    const items = json as Json[];
    return new LazyList(items.length, (index) => this.single(field, items[index] as Json));
  }

  single(slot: Slot, json: Json): Value {
    const kind = kindOfSlot(slot);
    if (kind === "enum") return BigInt(enumNumberOf(slot.resolvedType as protobuf.Enum, json));
    if (json === null) return null;
    switch (kind) {
      case "string":
        return json as string;
      case "bool":
        // A map's key is text.
        return json === true || json === "true";
      case "double":
        return Number(json);
      case "float":
        return Math.fround(Number(json));
      case "bytes":
        this.budget.spend(STEPS_PER_KEY + ((json as string).length >> 4));
        return Buffer.from(json as string, "base64");
      case "timestamp":
      case "duration":
        this.budget.spend(STEPS_PER_PARSING);
        return (kind === "duration" ? parseDuration : parseRfc3339)(json as string) ?? fail(`${json} is no ${kind}`);
      case "field_mask":
        return this.mask(json as string);
      case "any":
        return this.unpacked(json as JsonObject);
      case "json":
        return fromJson(json);
      case "message":
        return new MessageView(this, slot.resolvedType as protobuf.Type, json as JsonObject);
      default:
        return isUnsigned(kind) ? new Uint(BigInt(json as string)) : BigInt(json as string);
    }
  }

  private mask(json: string): Value {
    this.budget.spend(STEPS_PER_PARSING + json.length * STEPS_PER_MASK_CHARACTER);
    const { value } = this.types.find("google.protobuf.FieldMask") as MessageType;
    return new BuiltMap().set("paths", (value.toWire(json, "") as { paths: string[] }).paths);
  }

  private unpacked(json: JsonObject): Value {
    const url = String(json["@type"] ?? "");
    this.budget.spend(STEPS_PER_PARSING + url.length);
    const packed = "@value" in json ? undefined : this.types.find(url.slice(url.lastIndexOf("/") + 1));
    if (!packed) return fail(`No schema declares the type in an Any, "${url}"`);
    return this.single({ type: "", resolvedType: packed.type }, packed.isWellKnown ? (json.value ?? null) : json);
  }
}

class MapView extends CelMap {
  constructor(
    private readonly reader: Reader,
    private readonly field: protobuf.Field,
    private readonly json: JsonObject,
  ) {
    super();
  }

  get(key: Value): Value | undefined {
    const fits = (typeof key === "string") === (keySlotOf(this.field).type === "string");
    const member = fits ? getOwn(this.json, String(identityOf(key))) : undefined;
    return member === undefined ? undefined : this.reader.single(this.field, member);
  }

  keys(budget: Budget): readonly Value[] {
    const keys = keysOf(this.json);
    budget.spend(keys.length * STEPS_PER_KEY);
    const slot = keySlotOf(this.field);
    return keys.map((key) => this.reader.single(slot, key));
  }
}

/** Its keys are the fields that are set. */
class MessageView extends CelMap {
  constructor(
    private readonly reader: Reader,
    private readonly type: protobuf.Type,
    private readonly json: JsonObject,
  ) {
    super();
  }

  get(key: Value): Value | undefined {
    return this.isSet(key) ? this.read(key) : undefined;
  }

  override read(key: Value): Value | undefined {
    const field = this.fieldFor(key);
    if (!field) return undefined;
    const member = memberOf(this.json, field);
    return this.reader.field(field, member === undefined ? defaultOf(field) : member);
  }

  override isSet(key: Value): boolean {
    const field = this.fieldFor(key);
    return field !== undefined && memberOf(this.json, field) !== undefined;
  }

  keys(budget: Budget): readonly Value[] {
    const keys = keysOf(this.json);
    budget.spend(keys.length * STEPS_PER_KEY);
    return keys.filter((key) => this.isSet(key));
  }

  private fieldFor(key: Value): protobuf.Field | undefined {
    return typeof key === "string" ? fieldNamed(this.type, key) : undefined;
  }
}
