// The fields that say what a generated reply is about: they echo the request, and follow their resource's pattern.
import type protobuf from "protobufjs";
import { StubwireError } from "../../base/errors.js";
import { getOwn, isJsonObject, type Json } from "../../base/json.js";
import { type Random, randomUuid } from "../../base/random.js";
import { isEnum } from "../protojson/fields.js";
import { OPERATION } from "../protojson/google-api.js";
import { scalarValue } from "../protojson/scalars.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import { snakeCase } from "./plausible-values.js";
import { fitsPattern, type NameHints, resourceName } from "./resource-names.js";
import { namingOf } from "./resource-patterns.js";

/** Where in a reply a message is. */
export interface Position {
  /** The messages that it is in, the outermost first, and then itself. */
  readonly inside: readonly protobuf.Type[];
  readonly isInList: boolean;
}

/** A text or a whole number in the request. */
interface Given {
  readonly field: protobuf.Field;
  readonly value: string;
}

const IDENTIFYING = /^(name|id|parent)$|_id$/;
/** Anything longer is no identifier, and a reply might repeat it hundreds of times. */
const MAX_ECHOED_LENGTH = 2048;
const MAX_ID_LENGTH = 256;
const MAX_NAMES = 16;

function scalarOf({ type: scalar, resolvedType: type }: protobuf.Field): string | undefined {
  const isWrapper = type && !isEnum(type) && type.fullName.startsWith(".google.protobuf.");
  const name = isWrapper ? type.fields.value?.type : type ? undefined : scalar;
  return name && /^string$|(32|64)$/.test(name) ? name : undefined;
}

const snakeNames = new WeakMap<object, string>();

function nameOf(named: protobuf.Field | protobuf.Type): string {
  const name = snakeNames.get(named) ?? snakeCase("protoName" in named ? named.protoName : named.name);
  snakeNames.set(named, name);
  return name;
}

function givenIn(type: protobuf.Type, json: Json | undefined): Map<string, Given> {
  const given = new Map<string, Given>();
  for (const field of type.fieldsArray) {
    const member = isJsonObject(json) && scalarOf(field) ? getOwn(json, field.protoName) : undefined;
    const value = typeof member === "string" || typeof member === "number" ? String(member) : "";
    if (value !== "" && value.length <= MAX_ECHOED_LENGTH) given.set(nameOf(field), { field, value });
  }
  return given;
}

export class Identities implements NameHints {
  private readonly given: ReadonlyMap<string, Given>;
  /** For each message that the request carries, such as the `user` of an update. */
  private readonly carried = new Map<protobuf.Type, ReadonlyMap<string, Given>>();
  readonly names: readonly (readonly string[])[];

  constructor(
    private readonly types: TypeRegistry,
    private readonly request: protobuf.Type,
    json: Json | undefined,
    private readonly random: Random,
  ) {
    this.given = givenIn(request, json);
    for (const { resolvedType: type, protoName, map } of request.fieldsArray) {
      const member = isJsonObject(json) ? getOwn(json, protoName) : undefined;
      if (type && !isEnum(type) && !map && isJsonObject(member) && !this.carried.has(type))
        this.carried.set(type, givenIn(type, member));
    }
    this.names = [this.given, ...this.carried.values()]
      .flatMap((given) => [...given])
      .filter(([name, { field, value }]) => value.includes("/") && (IDENTIFYING.test(name) || namingOf(types, field)))
      .slice(0, MAX_NAMES)
      .map(([, { value }]) => value.split("/"));
  }

  idFor(variable: string): string | undefined {
    const { value } = this.given.get(`${variable}_id`) ?? this.given.get(variable) ?? {};
    return value && value.length <= MAX_ID_LENGTH && value !== "-" && !value.includes("/") ? value : undefined;
  }

  /** What the request says of a field that holds one value. */
  echo(field: protobuf.Field, position: Position): Json | undefined {
    const scalar = this.given.size + this.carried.size > 0 ? scalarOf(field) : undefined;
    const source = scalar && this.sourceFor(field, position);
    if (!source || !this.namesTheSame(field, source)) return undefined;
    try {
      return scalarValue(scalar).literal(source.value, "");
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      // Such as a text for a number.
      return undefined;
    }
  }

  /** Undefined for a field that holds no resource's name. */
  nameFor(field: protobuf.Field, { isInList }: Position): string | undefined {
    if (isOperationName(field)) {
      const [place = []] = this.names.filter((name) => name[0] === "projects" && name[2] === "locations");
      return [...place.slice(0, 4), "operations", randomUuid(this.random)].join("/");
    }
    const naming = namingOf(this.types, field);
    if (!naming?.patterns.length) return undefined;
    const isOneOfMany = field.repeated || field.map || (isInList && naming.isOwn);
    return resourceName(naming.patterns, this, isOneOfMany, this.random);
  }

  private sourceFor(field: protobuf.Field, { inside, isInList }: Position): Given | undefined {
    const name = nameOf(field);
    const naming = namingOf(this.types, field);
    if (!IDENTIFYING.test(name) && !naming) return undefined;
    const type = inside.at(-1) as protobuf.Type;
    const ownId = `${nameOf(type)}_id`;
    const isOwn = name === "name" || name === "id" || name === ownId || naming?.isOwn;
    if (isInList || inside.length > 2) return isOwn ? undefined : this.given.get(name);
    const carried = this.carried.get(type)?.get(name);
    if (!isOwn) return this.given.get(name) ?? carried;
    const byType = name === "id" || name === ownId ? this.given.get(ownId) : undefined;
    const plain = this.isSubject(inside) ? this.given.get(name === ownId ? "id" : name) : undefined;
    // A request to create names its resource by the parent and the id, whatever name the body has.
    const isCreated = naming?.isOwn && this.given.has("parent") && this.given.has(ownId);
    return isCreated ? undefined : (byType ?? carried ?? plain);
  }

  /** Whether the request's `id` or `name` means this message: the reply itself, or the `user` in that of `GetUser`. */
  private isSubject([reply, inner]: readonly protobuf.Type[]): boolean {
    if (!inner) return true;
    const isWrapper = reply?.fieldsArray.filter(({ resolvedType: type }) => type && !isEnum(type)).length === 1;
    const hasOwn = reply?.fieldsArray.some((field) => /^(name|id)$/.test(nameOf(field)));
    return `_${nameOf(this.request)}_`.includes(`_${nameOf(inner)}_`) || (isWrapper && !hasOwn);
  }

  /** A request may name one resource, and get another. */
  private namesTheSame(field: protobuf.Field, source: Given): boolean {
    if (isOperationName(field)) return /(^|\/)operations\//.test(source.value) || this.isAboutOperations;
    const naming = namingOf(this.types, field);
    if (!naming?.patterns.length) return true;
    const parts = source.value.split("/");
    return naming.patterns.some((pattern) => fitsPattern(pattern, parts));
  }

  private get isAboutOperations(): boolean {
    return this.request.fullName.startsWith(".google.longrunning.");
  }
}

const isOperationName = ({ protoName, parent }: protobuf.Field): boolean =>
  protoName === "name" && parent?.name === "Operation" && parent.fullName === `.${OPERATION}`;
