import type protobuf from "protobufjs";
import { invalid } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json, type JsonObject, setOwn, stringifyJson } from "../../base/json.js";
import { pick, plausibleTime } from "../../base/plausible-texts.js";
import { type Random, randomInteger } from "../../base/random.js";
import { isEnum } from "../protojson/fields.js";
import { jsonNameOf } from "../protojson/root.js";
import { scalarValue } from "../protojson/scalars.js";
import type { Identities, Position } from "./identities.js";
import { plausibleEnum, plausibleScalar, snakeCase } from "./plausible-values.js";
import type { RuleKeeper } from "./rule-keeper.js";
import { UNSET, valueForSuccess } from "./success.js";

// Past either bound, only required fields get a message; a type is also never put inside itself.
const MAX_DEPTH = 4;
const MAX_VALUES = 500;
const MAX_REQUIRED_DEPTH = 30;
/** Validation rules that ask for more, as those of a message that requires itself do, are not kept. */
const MAX_RULED_DEPTH = 10;
const MAX_ATTEMPTS = 40;

/** Undefined for a message, whose own required fields must be filled. */
function zeroOf({ resolvedType: type, type: scalar }: protobuf.Field): Json | undefined {
  if (type) return isEnum(type) ? Object.keys(type.values)[0] : undefined;
  return scalarValue(scalar).zero;
}

/** Makes up one message. */
export class Generator {
  private values = 0;

  constructor(
    private readonly random: Random,
    private readonly identities: Identities,
    private readonly rules: RuleKeeper | undefined,
  ) {}

  reply(type: protobuf.Type, given: Json | undefined): Json {
    return this.message(type, "", { inside: [], isInList: false }, given);
  }

  private message(type: protobuf.Type, name: string, outer: Position, given?: Json): Json {
    const special = this.wellKnown(type, name);
    if (special !== undefined) return given === undefined ? special : given;
    if (given !== undefined && !isJsonObject(given)) return given;
    if (outer.inside.length > MAX_REQUIRED_DEPTH)
      throw invalid(`${type.fullName.slice(1)} requires itself without end`, "/generate");
    const position = { ...outer, inside: [...outer.inside, type] };
    const { values } = this;
    const first = this.fields(type, position, given, false);
    // What a mock gives has not been checked or spelt canonically yet, so no rule can read it.
    if (given !== undefined || !this.rules?.wantsAnother(type, first)) return first;
    // An expression cannot be solved, but chance often meets it, with all the fields or with fewer.
    for (let attempt = 1; attempt < MAX_ATTEMPTS; attempt++) {
      this.values = values;
      const message = this.fields(type, position, undefined, attempt > MAX_ATTEMPTS / 3);
      if (!this.rules.wantsAnother(type, message)) return message;
    }
    return first;
  }

  private fields(
    type: protobuf.Type,
    position: Position,
    given: JsonObject | undefined,
    isSparse: boolean,
  ): JsonObject {
    const message: JsonObject = { ...given };
    const keyOf = (field: protobuf.Field): string | undefined =>
      [field.protoName, jsonNameOf(field)].find((key) => Object.hasOwn(given ?? {}, key));
    const filled = this.fieldsToFill(type, position, keyOf, isSparse);
    for (const field of type.fieldsArray) {
      const key = keyOf(field);
      const name = `${snakeCase(type.name)}.${snakeCase(field.protoName)}`;
      const isSingle = !field.repeated && !field.map;
      if (key !== undefined) {
        if (isSingle) setOwn(message, key, this.single(field, name, position, getOwn(message, key)));
      } else if (filled.has(field)) {
        const value = isSingle ? this.field(field, name, position) : this.collection(field, name, position);
        if (value !== undefined) setOwn(message, field.protoName, value);
      }
    }
    return message;
  }

  private fieldsToFill(
    type: protobuf.Type,
    { inside }: Position,
    keyOf: (field: protobuf.Field) => string | undefined,
    isSparse: boolean,
  ): Set<protobuf.Field> {
    const rules = inside.length < MAX_RULED_DEPTH ? this.rules : undefined;
    const isNeeded = (field: protobuf.Field): boolean => field.required || rules?.needs(field) === true;
    const filled = new Set(
      type.fieldsArray.filter(
        (field) =>
          !field.declaringField &&
          (isNeeded(field) || (this.isWanted(field, inside) && !(isSparse && this.random() < 0.5))),
      ),
    );
    const oneofs = type.oneofsArray.map(({ fieldsArray }) => ({ fields: fieldsArray, isRequired: false }));
    for (const { fields, isRequired } of [...oneofs, ...(rules?.choicesIn(type) ?? [])]) {
      const usable = fields.filter((field) => filled.has(field));
      const chosen =
        fields.find(keyOf) ??
        (rules && usable.find((field) => rules.needs(field))) ??
        pick(this.random, isRequired && usable.length === 0 ? fields : usable);
      for (const field of fields) filled.delete(field);
      if (chosen) filled.add(chosen);
    }
    return filled;
  }

  private isWanted(field: protobuf.Field, around: readonly protobuf.Type[]): boolean {
    const { resolvedType: type, options } = field;
    if (options?.deprecated || valueForSuccess(field) === UNSET) return false;
    if (!type || isEnum(type)) return true;
    // An Any's type cannot be guessed.
    if (type.fullName === ".google.protobuf.Any") return false;
    return !around.includes(type) && around.length < MAX_DEPTH && this.values < MAX_VALUES;
  }

  /** Undefined if no value was found that keeps its rules, and it may stay unset. */
  private field(field: protobuf.Field, name: string, position: Position): Json | undefined {
    const another = (): Json => this.single(field, name, position);
    const fixed = valueForSuccess(field);
    const settled = fixed === UNSET ? zeroOf(field) : fixed;
    // It is made even if an echo takes its place, so that with a seed the other fields do not depend on the request.
    const made = settled ?? another();
    const wished = settled ?? this.identities.echo(field, position) ?? made;
    return this.fitted(field, wished, another);
  }

  private fitted(field: protobuf.Field, wished: Json, another: () => Json): Json | undefined {
    if (!this.rules) return wished;
    const value = this.rules.fit(field, "own", wished, another);
    return value === undefined && (field.required || this.rules.needs(field)) ? wished : value;
  }

  private collection(field: protobuf.Field, name: string, outer: Position): Json | undefined {
    const { rules, random } = this;
    const position = { ...outer, isInList: true };
    const several = (part: "items" | "keys", count: number, make: () => Json): Json[] => {
      if (!rules) return Array.from({ length: count }, make);
      const taken = part === "keys" || !rules.allowsRepeats(field) ? new Set<string>() : undefined;
      const found: Json[] = [];
      for (let index = 0; index < count; index++) {
        const value = rules.fit(field, part, make(), make, taken);
        if (value === undefined) continue;
        taken?.add(stringifyJson(value));
        found.push(value);
      }
      return found;
    };
    const make = (): Json => {
      const wished = randomInteger(random, 1, outer.inside.length === 1 ? 3 : 2);
      const items = several("items", rules?.lengthOf(field, wished) ?? wished, () =>
        this.single(field, name, position),
      );
      if (!field.map) return items;
      const { keyType } = field as unknown as protobuf.MapField;
      const keys = several("keys", items.length, () => plausibleScalar(keyType, "key", random));
      return Object.fromEntries(keys.map((key, index) => [String(key), items[index] as Json]));
    };
    return this.fitted(field, make(), make);
  }

  private single(field: protobuf.Field, name: string, position: Position, given?: Json): Json {
    const { resolvedType: type, type: scalar } = field;
    this.values++;
    if (type && !isEnum(type)) return this.message(type, name, position, given);
    if (given !== undefined) return given;
    if (type) return plausibleEnum(type, this.random);
    return this.identities.nameFor(field, position) ?? plausibleScalar(scalar, name, this.random);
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
