import type protobuf from "protobufjs";
import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject, setOwn } from "../../base/json.js";
import { pick, plausibleTime } from "../../base/plausible-texts.js";
import { type Random, randomInteger } from "../../base/random.js";
import { jsonNameOf } from "../protojson/root.js";
import { scalarValue } from "../protojson/scalars.js";
import { plausibleEnum, plausibleScalar, snakeCase } from "./plausible-values.js";
import { UNSET, valueForSuccess } from "./success.js";

// Past either bound, only required fields get a message; a type is also never put inside itself.
const MAX_DEPTH = 4;
const MAX_VALUES = 500;
const MAX_REQUIRED_DEPTH = 30;

const isEnum = (type: protobuf.Type | protobuf.Enum): type is protobuf.Enum => "values" in type;

/** A valid message in ProtoJSON, with `given` laid over it. What is wrong in `given` is left for the codec to refuse. */
export function generateMessage(type: protobuf.Type, random: Random, given: Json | undefined): Json {
  return new Generator(random).message(type, "", [], given);
}

/** Undefined for a message, whose own required fields must be filled. */
function zeroOf({ resolvedType: type, type: scalar }: protobuf.Field): Json | undefined {
  if (type) return isEnum(type) ? Object.keys(type.values)[0] : undefined;
  return scalarValue(scalar).zero;
}

class Generator {
  private values = 0;

  constructor(private readonly random: Random) {}

  message(type: protobuf.Type, name: string, around: readonly protobuf.Type[], given?: Json): Json {
    const special = this.wellKnown(type, name);
    if (special !== undefined) return given === undefined ? special : given;
    if (given !== undefined && !isJsonObject(given)) return given;
    if (around.length > MAX_REQUIRED_DEPTH)
      throw invalid(`${type.fullName.slice(1)} requires itself without end`, "/generate");
    const message: JsonObject = { ...given };
    const inside = [...around, type];
    const keyOf = (field: protobuf.Field): string | undefined =>
      [field.protoName, jsonNameOf(field)].find((key) => Object.hasOwn(given ?? {}, key));
    const usable = type.fieldsArray.filter(
      (field) => !field.declaringField && (field.required || this.isWanted(field, inside)),
    );
    const chosen = new Map(
      type.oneofsArray.map((oneof) => [
        oneof,
        oneof.fieldsArray.find(keyOf) ??
          pick(
            this.random,
            oneof.fieldsArray.filter((field) => usable.includes(field)),
          ),
      ]),
    );
    for (const field of type.fieldsArray) {
      const key = keyOf(field);
      const fieldName = `${snakeCase(type.name)}.${snakeCase(field.protoName)}`;
      if (key !== undefined) {
        if (!field.repeated && !field.map)
          setOwn(message, key, this.single(field, fieldName, inside, getOwn(message, key)));
      } else if (usable.includes(field) && (!field.partOf || chosen.get(field.partOf) === field)) {
        setOwn(message, field.protoName, this.field(field, fieldName, inside));
      }
    }
    return message;
  }

  private isWanted(field: protobuf.Field, around: readonly protobuf.Type[]): boolean {
    const { resolvedType: type, options } = field;
    if (options?.deprecated || valueForSuccess(field) === UNSET) return false;
    if (!type || isEnum(type)) return true;
    // An Any's type cannot be guessed.
    if (type.fullName === ".google.protobuf.Any") return false;
    return !around.includes(type) && around.length < MAX_DEPTH && this.values < MAX_VALUES;
  }

  private field(field: protobuf.Field, name: string, around: readonly protobuf.Type[]): Json {
    const fixed = valueForSuccess(field);
    const value = fixed === UNSET ? zeroOf(field) : fixed;
    if (value !== undefined) return value;
    if (!field.repeated && !field.map) return this.single(field, name, around);
    const items = Array.from({ length: randomInteger(this.random, 1, around.length === 1 ? 3 : 2) }, () =>
      this.single(field, name, around),
    );
    if (!field.map) return items;
    const { keyType } = field as unknown as protobuf.MapField;
    return Object.fromEntries(items.map((item) => [String(plausibleScalar(keyType, "key", this.random)), item]));
  }

  private single(
    { resolvedType: type, type: scalar }: protobuf.Field,
    name: string,
    around: readonly protobuf.Type[],
    given?: Json,
  ): Json {
    this.values++;
    if (type && !isEnum(type)) return this.message(type, name, around, given);
    if (given !== undefined) return given;
    return type ? plausibleEnum(type, this.random) : plausibleScalar(scalar, name, this.random);
  }

  /** Undefined for a type whose JSON is simply an object of its fields. */
  private wellKnown(type: protobuf.Type, name: string): Json | undefined {
    if (type.parent?.fullName !== ".google.protobuf") return undefined;
    const text = (): Json => plausibleScalar("string", name, this.random);
    const makers: Record<string, () => Json> = {
      Timestamp: () => plausibleTime(this.random, name),
      Duration: () => `${randomInteger(this.random, 1, 600)}s`,
      FieldMask: () => "name",
      Struct: () => ({ note: text() }),
      ListValue: () => [text()],
      Value: text,
      Any: () => ({}),
    };
    const wrapped = /^(Double|Float|U?Int(32|64)|Bool|String|Bytes)Value$/.test(type.name)
      ? type.fields.value
      : undefined;
    return wrapped ? plausibleScalar(wrapped.type, name, this.random) : getOwn(makers, type.name)?.();
  }
}
