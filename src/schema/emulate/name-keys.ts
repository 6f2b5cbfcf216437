// Keys that are resource names: a parent, a collection's id, and the resource's own id.
import type { Json, JsonObject } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { EmulatedCall } from "../../engine/protocol/emulation.js";
import { resourceOf } from "../protojson/google-api.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import {
  canBeKey,
  type Field,
  fieldsOf,
  findField,
  isText,
  type Message,
  nameOf,
  setField,
  snakeCase,
  textOf,
} from "./fields.js";
import { freeKey, type Keys, type Scope, usableKey } from "./keys.js";
import { pluralOf } from "./method-names.js";
import { NamePattern, variablesIn } from "./name-pattern.js";
import { badArgument, NotEmulated } from "./refusal.js";
import type { StandardMethod } from "./standard-method.js";

export class NameKeys implements Keys {
  readonly fields: readonly Field[];

  /** Undefined unless the schema shows that the resource has such names. */
  static of(
    type: Message,
    noun: string,
    methods: readonly StandardMethod[],
    types: TypeRegistry,
  ): NameKeys | undefined {
    const option = resourceOf(types, type);
    const field = findField(type, [snakeCase(option?.name_field ?? "name"), "resource_name"], isText);
    if (!field) return undefined;
    const naming = methods.filter(({ verb }) => verb === "get" || verb === "delete");
    const inRoutes = naming
      .flatMap(({ routes }) => routes.flatMap(variablesIn))
      .filter(({ form }) => form.includes("/"));
    const names = [nameOf(field), "name", `${noun}_name`, noun, snakeCase(type.name), "resource_name"];
    names.push(...inRoutes.flatMap(({ field, after }) => (after === "" ? field : [])));
    if (naming.length > 0 && !naming.some(({ request }) => findField(request, names, isText))) return undefined;
    const texts = [...(option?.pattern ?? []), ...methods.flatMap((method) => formsIn(method, names))];
    const patterns = distinct(texts.filter((text) => /^\w|\/\w/.test(text))).map((text) => new NamePattern(text));
    const hasParent = methods.some(({ request }) => findField(request, ["parent"], isText));
    const takesId = methods.some(({ verb, request }) => verb === "create" && findField(request, [`${noun}_id`]));
    const isNamed = patterns.length > 0 || ((hasParent || takesId) && !findField(type, ["id", `${noun}_id`]));
    return isNamed ? new NameKeys(field, noun, names, patterns) : undefined;
  }

  private constructor(
    private readonly field: Field,
    private readonly noun: string,
    /** What a request may call the name. */
    private readonly names: readonly string[],
    /** None if the schema gives none. */
    readonly patterns: readonly NamePattern[],
  ) {
    this.fields = [field];
  }

  get description(): string {
    return this.patterns[0]?.text ?? `{parent}/${this.defaultCollectionId}/{id}`;
  }

  private get defaultCollectionId(): string {
    return pluralOf(this.noun).replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
  }

  fieldsIn(type: Message): (Field | undefined)[] {
    return [findField(type, this.names, isText)];
  }

  reader({ request, verb }: StandardMethod): (request: Json, body?: JsonObject) => string {
    const given = findField(request, this.names, isText);
    if (!given && verb !== "update") throw new NotEmulated(`${request.name} has no field for the resource's name`);
    return (json, body) => {
      const name = textOf(json, given) || textOf(body, this.field);
      if (name === "") throw badArgument(`${(given ?? this.field).protoName} is required`);
      return usableKey(name);
    };
  }

  maker(method: StandardMethod, collection: string): (call: EmulatedCall, body: JsonObject) => Promise<string> {
    const parentField = this.parentField(method);
    const idField = this.idField(method, parentField);
    return async (call, body) => {
      const [parent, name] = [textOf(call.request, parentField), textOf(body, this.field)];
      const givenId = textOf(call.request, idField);
      if (parent === "" && givenId === "" && name.includes("/")) {
        this.checkPossible(name);
        return usableKey(name);
      }
      if (!parentField && givenId === "" && !this.patterns.some((pattern) => pattern.startUnder("")))
        this.checkPossible(name);
      if (parent.split("/").includes("-")) throw badArgument(`A resource cannot be created under ${quote(parent)}`);
      const { start, pattern } = this.under(parent, parentField);
      if (pattern?.isSingleton) return usableKey(start);
      // A whole name under another parent is ignored, as the conventions say.
      const id = givenId || (name.startsWith(start) ? name.slice(start.length) : name.includes("/") ? "" : name);
      if (id === "") return freeKey(call, collection, (number) => `${start}${number}`);
      if (id === "-" || (id.includes("/") && !pattern?.isDeep))
        throw badArgument(`${quote(id)} cannot be an id: it must be one part of a name, and not "-"`);
      return usableKey(start + id);
    };
  }

  lister(method: StandardMethod): { fields: readonly Field[]; scopeOf(request: Json): Scope } {
    const parentField = this.parentField(method);
    const scopeOf = (request: Json): Scope => {
      if (!parentField) return { prefix: "", countedBy: "collection" };
      const { start, pattern } = this.under(textOf(request, parentField), parentField);
      const wanted = usableKey(start).split("/");
      const open = wanted.indexOf("-");
      const accepts = (key: string): boolean => {
        const parts = key.split("/");
        if (parts.length < wanted.length || (parts.length > wanted.length && !pattern?.isDeep)) return false;
        return wanted.every((part, index) => part === "-" || part === "" || part === parts[index]);
      };
      const prefix = wanted
        .slice(0, open < 0 ? -1 : open)
        .map((part) => `${part}/`)
        .join("");
      return { prefix, accepts, countedBy: prefix === start && !pattern?.isDeep ? "folder" : undefined };
    };
    return { fields: parentField ? [parentField] : [], scopeOf };
  }

  writer(type: Message): (message: JsonObject, key: string) => void {
    const field = findField(type, [nameOf(this.field)], isText);
    return (message, key) => setField(message, field, key);
  }

  checkPossible(name: string): void {
    if (this.patterns.length === 0 || this.patterns.some((pattern) => pattern.fits(name))) return;
    const forms = this.patterns.map(({ text }) => text).join(" or ");
    throw badArgument(`${quote(name)} is no name of this resource, which looks like ${forms}`);
  }

  isSingleton(name: string): boolean {
    return this.patterns.some((pattern) => pattern.isSingleton && pattern.fits(name));
  }

  liesUnder(name: string): boolean {
    return this.patterns.length === 0 || this.patterns.some((pattern) => pattern.isUnder(name));
  }

  private under(parent: string, field: Field | undefined): { start: string; pattern?: NamePattern } {
    if (this.patterns.length === 0) return { start: `${parent && `${parent}/`}${this.defaultCollectionId}/` };
    for (const pattern of this.patterns) {
      const start = pattern.startUnder(parent);
      if (start !== undefined) return { start, pattern };
    }
    const forms = distinct(this.patterns.map(({ parentText }) => parentText || '""')).join(" or ");
    throw badArgument(`${field?.protoName ?? "The parent"} must look like ${forms}, but is ${quote(parent)}`);
  }

  private parentField({ request, routes, verb }: StandardMethod): Field | undefined {
    if (request === this.field.parent) return findField(request, ["parent"], isText);
    const inRoute = routes
      .flatMap(variablesIn)
      .flatMap(({ field, form, after }) => (after && form !== "*" ? field : []));
    return findField(request, ["parent", ...inRoute, ...(verb === "list" ? ["project", "name"] : [])], isText);
  }

  private idField({ request }: StandardMethod, parentField: Field | undefined): Field | undefined {
    const resource = this.field.parent as Message;
    if (request === resource) return undefined;
    const stems = [this.noun, snakeCase(resource.name), ...this.patterns.map(({ idName }) => idName)];
    const others = fieldsOf(request).filter((field) => canBeKey(field) && /(?<!^request)_id$/.test(nameOf(field)));
    const found = findField(request, [...stems.map((stem) => `${stem}_id`), "id"], canBeKey);
    return found ?? (others.length === 1 && parentField ? others[0] : undefined);
  }
}

/** The forms of the name that a method's HTTP routes show. */
function formsIn({ verb, routes }: StandardMethod, names: readonly string[]): string[] {
  return routes.flatMap(variablesIn).flatMap(({ field, form, after }) => {
    if (form === "*") return [];
    if (verb === "create" && after !== "") return `${form}${after}/*`;
    return verb === "get" && after === "" && names.includes(field) ? form : [];
  });
}

/** Without those that differ from an earlier one only in what their variables are called. */
function distinct(texts: readonly string[]): string[] {
  const byForm = new Map<string, string>();
  for (const text of texts) {
    const form = text.replace(/\{\w+\}/g, "*");
    if (!byForm.has(form)) byForm.set(form, text);
  }
  return [...byForm.values()];
}
