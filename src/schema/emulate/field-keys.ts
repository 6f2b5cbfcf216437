// Keys that are the value of a field such as `id`, after those of any fields that scope it, such as `tenant_id`.
import type { Json, JsonObject } from "../../base/json.js";
import { randomUuid, seededRandom } from "../../base/random.js";
import type { EmulatedCall } from "../../engine/protocol/emulation.js";
import {
  canBeKey,
  type Field,
  fieldsOf,
  findField,
  isInteger,
  isWellKnown,
  type Message,
  nameOf,
  setField,
  snakeCase,
  textOf,
} from "./fields.js";
import { freeKey, type Keys, type Scope, usableKey } from "./keys.js";
import { badArgument, NotEmulated } from "./refusal.js";
import type { StandardMethod } from "./standard-method.js";

const SCOPE =
  /^(?!(request|trace|correlation|session|version|revision)_id$)(.+_id|namespace|project|tenant|owner|parent|region|zone|location)$/;

/** The caller must give these; none can be made up. */
const NATURAL_KEYS = ["username", "slug", "sku", "isbn", "code", "email"];

/** Such as `google.protobuf.StringValue`. */
export const isBareKey = (type: Message): boolean => isWellKnown(type) && /^(String|U?Int\d+)Value$/.test(type.name);

export class FieldKeys implements Keys {
  readonly fields: readonly Field[];
  private readonly field: Field | undefined;

  static of(type: Message, noun: string, methods: readonly StandardMethod[]): FieldKeys {
    const naming = methods.find(({ verb }) => verb === "get") ?? methods.find(({ verb }) => verb === "delete");
    const isUnused = (name: string): boolean => !methods.some(({ request }) => findField(request, [name]));
    const asked = naming && !isBareKey(naming.request) ? naming.request : type;
    const create = methods.find(({ verb }) => verb === "create");
    const ids = [...new Set(["id", `${noun}_id`, `${snakeCase(type.name)}_id`, `${noun.replace(/.*_/, "")}_id`])];
    const [only, other] = fieldsOf(asked).filter(canBeKey);
    const spellings = [
      ids,
      ...["uuid", "uid", "name", "key"].map((word) => [word, `${noun}_${word}`, ...(word === "name" ? [noun] : [])]),
      ...NATURAL_KEYS.flatMap((name) => (isUnused(name) ? [] : [[name]])),
      ...(only && !other ? [[nameOf(only)]] : []),
    ];
    const names = spellings.find(
      (each) => findField(asked, each, canBeKey) && (findField(type, each, canBeKey) || (each === ids && create)),
    );
    if (!names)
      throw new NotEmulated(
        asked === type
          ? `${type.name} has no key field, such as id or name`
          : `${asked.name} and ${type.name} share no key field, such as id or name`,
      );
    const isEverywhere = (name: string): boolean =>
      methods.every(({ verb, request }) => {
        const takesBody = verb === "create" || verb === "update";
        return (
          verb === "list" || findField(request, [name], canBeKey) || (takesBody && findField(type, [name], canBeKey))
        );
      });
    const scopes = (asked === type ? [] : fieldsOf(asked))
      .filter(canBeKey)
      .map(nameOf)
      .filter((name) => SCOPE.test(name) && !names.includes(name) && isEverywhere(name));
    return new FieldKeys(type, names, scopes, isInteger(findField(asked, names, canBeKey) as Field));
  }

  private constructor(
    private readonly type: Message,
    /** What a message may call the key's field. */
    private readonly names: readonly string[],
    private readonly scopes: readonly string[],
    private readonly isAskedByNumber: boolean,
  ) {
    this.field = findField(type, names, canBeKey);
    this.fields = this.fieldsIn(type).filter((field) => field !== undefined);
  }

  private get isNumber(): boolean {
    return this.isAskedByNumber || (this.field !== undefined && isInteger(this.field));
  }

  get description(): string {
    return [...this.scopes, this.field?.protoName ?? "id"].map((name) => `{${name}}`).join("/");
  }

  reader({ request, verb }: StandardMethod): (request: Json, body?: JsonObject) => string {
    const field = findField(request, this.names, canBeKey);
    if (!field && !isBareKey(request) && !(verb === "update" && this.field))
      throw new NotEmulated(`${request.name} has no field for the key, such as ${this.names[0]}`);
    const partsOf = this.partsReader(request);
    return (json, body) => {
      const parts = isBareKey(request) ? [String(json)] : partsOf(json, body);
      if (parts.at(-1) === "") throw badArgument(`${(field ?? this.field)?.protoName ?? "The key"} is required`);
      return usableKey(this.join(parts));
    };
  }

  maker({ request }: StandardMethod, collection: string): (call: EmulatedCall, body: JsonObject) => Promise<string> {
    const partsOf = this.partsReader(request);
    const { isNumber } = this;
    return async (call, body) => {
      const parts = partsOf(call.request, body);
      if (parts.at(-1) !== "") return usableKey(this.join(parts));
      if (NATURAL_KEYS.includes(this.names[0] as string)) throw badArgument(`${this.names[0]} is required`);
      // Under a seed, two calls may draw the same numbers.
      const idOf = (number: number): string =>
        isNumber ? String(number) : randomUuid(seededRandom(call.random(), call.random(), number));
      return freeKey(call, collection, (number) => this.join([...parts.slice(0, -1), idOf(number)]));
    };
  }

  lister({ request }: StandardMethod): { fields: readonly Field[]; scopeOf(request: Json): Scope } {
    const fields = this.fieldsIn(request).slice(0, -1);
    const scopeOf = (json: Json): Scope => {
      const wanted = fields.map((field) => escapePart(textOf(json, field)));
      if (wanted.every((part) => part === "")) return { prefix: "", countedBy: "collection" };
      const open = wanted.indexOf("");
      const prefix = wanted
        .slice(0, open < 0 ? undefined : open)
        .map((part) => `${usableKey(part)}/`)
        .join("");
      const accepts = (key: string): boolean =>
        key.split("/").every((part, index) => !wanted[index] || wanted[index] === part);
      return open < 0 ? { prefix, countedBy: "folder" } : { prefix, accepts };
    };
    return {
      fields: fields.filter((field) => field !== undefined),
      scopeOf: (json) => ({ ...scopeOf(json), isShortFirst: this.isNumber }),
    };
  }

  writer(type: Message): (message: JsonObject, key: string) => void {
    const fields = this.fieldsIn(type);
    return (message, key) => {
      const parts = this.scopes.length > 0 ? key.split("/").map(unescapePart) : [key];
      for (const [index, field] of fields.entries()) setField(message, field, parts[index] || undefined);
    };
  }

  fieldsIn(type: Message): (Field | undefined)[] {
    return [...this.scopes.map((name) => [name]), this.names].map((names) => findField(type, names, canBeKey));
  }

  checkPossible(): void {}

  isSingleton(): boolean {
    return false;
  }

  liesUnder(): boolean {
    return false;
  }

  private partsReader(request: Message): (request: Json, body?: JsonObject) => string[] {
    const [inRequest, inBody] = [this.fieldsIn(request), this.fieldsIn(this.type)];
    return (json, body) => inRequest.map((field, index) => textOf(json, field) || textOf(body, inBody[index]));
  }

  private join(parts: readonly string[]): string {
    return this.scopes.length > 0 ? parts.map(escapePart).join("/") : (parts[0] as string);
  }
}

const escapePart = (part: string): string => part.replaceAll("%", "%25").replaceAll("/", "%2F");
const unescapePart = (part: string): string => part.replaceAll("%2F", "/").replaceAll("%25", "%");
