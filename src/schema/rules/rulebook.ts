// The compiled rules of one method's request or response, and of the messages inside it.
import type protobuf from "protobufjs";
import { invalid, StubwireError } from "../../base/errors.js";
import type { JsonObject } from "../../base/json.js";
import { fieldsOf } from "../descriptors/wire-fields.js";
import { fieldNamed } from "../protojson/fields.js";
import { UNKNOWN_FIELDS } from "../protojson/message.js";
import { SAFE_PREFIX } from "../protojson/root.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import type { MessageType } from "../protojson/well-known.js";
import { RuleCompiler } from "./expressions.js";
import { shapeOfField, shapeOfSlot } from "./names.js";
import { BrokenRule, type Choice, type FieldRules, type MessageRules, type ValueRules } from "./rule.js";
import { keySlotOf, kindOfSlot, type Slot } from "./slots.js";
import { Settings, valueRules } from "./value-rules.js";

const MIB = 1024 * 1024;
/** It also bounds the time that compiling takes. */
const MAX_BOOK_BYTES = 16 * MIB;
const MAX_KEPT_BYTES = 64 * MIB;
const BYTES_PER_FIELD = 300;
/** A pattern may be refused only after much work. */
const BYTES_PER_BROKEN_RULE = MIB;
/** The number that protovalidate has in each of descriptor.proto's options. */
const OPTION_NUMBER = 1159;

/** No workspace is charged for its rules, so all are dropped when they outgrow their room, and compiled again. */
let books = new WeakMap<protobuf.Type, Rulebook>();
let keptBytes = 0;

export function rulebookFor(types: TypeRegistry, type: protobuf.Type): Rulebook {
  if (keptBytes > MAX_KEPT_BYTES) [books, keptBytes] = [new WeakMap(), 0];
  const book = books.get(type) ?? new Rulebook(types, type);
  books.set(type, book);
  return book;
}

export class Rulebook {
  private readonly messages = new Map<protobuf.Type, MessageRules | BrokenRule>();
  private readonly fields = new Map<protobuf.Field, FieldRules | undefined>();
  private readonly compiler: RuleCompiler;
  private bytes = 0;

  constructor(
    readonly types: TypeRegistry,
    readonly top: protobuf.Type,
  ) {
    this.compiler = new RuleCompiler(types, top.root, { take: (bytes) => this.take(bytes) });
  }

  /** Compiled on first use. */
  of(type: protobuf.Type): MessageRules | BrokenRule {
    if (!this.messages.has(type)) Array.from(this.compile(type));
    return this.messages.get(type) as MessageRules | BrokenRule;
  }

  /** Compiles a message's rules, and can pause after each field. */
  *compile(type: protobuf.Type): Iterable<void> {
    try {
      for (const field of type.fieldsArray) {
        if (this.messages.has(type)) return;
        if (!field.declaringField && !this.fields.has(field))
          this.fields.set(
            field,
            naming(`${type.fullName}.${field.protoName}`, () => this.fieldRules(field)),
          );
        yield;
      }
      if (!this.messages.has(type))
        this.messages.set(
          type,
          naming(type.fullName, () => this.messageRules(type)),
        );
    } catch (error) {
      if (!(error instanceof BrokenRule)) throw error;
      this.bytes += BYTES_PER_BROKEN_RULE;
      this.messages.set(type, error);
    }
  }

  private take(bytes: number): void {
    if (this.bytes + bytes > MAX_BOOK_BYTES)
      throw invalid(`with the others in ${this.top.fullName.slice(1)}, they take over ${MAX_BOOK_BYTES / MIB} MiB`);
    this.bytes += bytes;
    keptBytes += bytes;
  }

  private settings(kind: "Message" | "Field" | "Oneof", options: JsonObject): Settings | undefined {
    const key = `[buf.validate.${kind.toLowerCase()}]`;
    const unread = fieldsOf(Buffer.from(String(options[UNKNOWN_FIELDS] ?? ""), "base64"));
    if (unread.some(({ number }) => number === OPTION_NUMBER)) throw invalid(`its option ${key} cannot be read`);
    if (!options[key]) return undefined;
    const { type } = this.types.find(`google.protobuf.${kind}Options`) as MessageType;
    return new Settings(fieldNamed(type, key)?.resolvedType as protobuf.Type, options[key] as JsonObject);
  }

  private messageRules(type: protobuf.Type): MessageRules {
    const { options } = this.types;
    const settings = this.settings("Message", options.ofMessage(type));
    // Only early versions of validate.proto have this.
    if (settings?.json.disabled) return { fields: new Map(), rules: [], choices: [], alternatives: new Set() };
    const listed = ((settings?.json.oneof ?? []) as JsonObject[]).map((rule) => listedChoice(type, rule));
    const optional = new Set(listed.flatMap(({ fields }) => fields));
    const fields = type.fieldsArray
      .flatMap((field) => this.fields.get(field) ?? [])
      .map((rules) => (optional.has(rules.field) ? this.inChoice(rules) : rules));
    const oneofs = type.oneofsArray
      .filter((oneof) => this.settings("Oneof", options.ofOneof(oneof))?.json.required)
      .map(({ name, fieldsArray }) => ({ name: name.replace(SAFE_PREFIX, ""), fields: fieldsArray, isRequired: true }));
    const choices = [...listed, ...oneofs];
    const shape = shapeOfSlot({ type: "", resolvedType: type });
    return {
      fields: new Map(fields.map((rules) => [rules.field, rules])),
      rules: settings?.expressions.map(({ written }) => this.compiler.custom(written, shape, [])) ?? [],
      choices,
      alternatives: new Set(choices.flatMap(({ fields, isRequired }) => (isRequired ? fields : []))),
    };
  }

  /** A field that a oneof rule lists may be unset, unless its own `ignore` says otherwise. */
  private inChoice(rules: FieldRules): FieldRules {
    const ignore = this.settings("Field", this.types.options.ofField(rules.field))?.json.ignore;
    return ignore === undefined ? { ...rules, own: { ...rules.own, ignoresZero: true } } : rules;
  }

  /** Undefined for a field that has none, and holds no messages. */
  private fieldRules(field: protobuf.Field): FieldRules | undefined {
    this.take(BYTES_PER_FIELD);
    const settings = this.settings("Field", this.types.options.ofField(field));
    if (settings?.ignores === "always") return undefined;
    const forSlot = (given: Settings | undefined, slot: Slot): ValueRules =>
      valueRules(given, { kind: kindOfSlot(slot), slot, shape: shapeOfSlot(slot) }, this.types, this.compiler);
    const kind = field.map ? "map" : field.repeated ? "repeated" : undefined;
    const forEach = (key: string, slot: Slot): ValueRules | undefined => {
      const given = kind && settings?.part(kind)?.part(key);
      return given?.ignores === "always" ? undefined : forSlot(given, slot);
    };
    const own = kind
      ? valueRules(settings, { kind, slot: undefined, shape: shapeOfField(field) }, this.types, this.compiler)
      : forSlot(settings, field);
    const items = kind && forEach(field.map ? "values" : "items", field);
    const keys = field.map ? forEach("keys", keySlotOf(field)) : undefined;
    const required = settings?.json.required ? { id: "required", path: settings.pathTo("required") } : undefined;
    const holdsMessages = kindOfSlot(field) === "message" && (!kind || items);
    const inner = holdsMessages ? (field.resolvedType as protobuf.Type) : undefined;
    const hasRules = required !== undefined || [own, items, keys].some((each) => each?.rules.length);
    return hasRules || inner ? { field, required, own, items, keys, inner, hasRules } : undefined;
  }
}

/** Says whose rules they are, if `compile` refuses them. */
function naming<T>(fullName: string, compile: () => T): T {
  try {
    return compile();
  } catch (error) {
    if (!(error instanceof StubwireError)) throw error;
    throw new BrokenRule(`The buf.validate rules of ${fullName.slice(1)} cannot be compiled: ${error.message}`);
  }
}

function listedChoice(type: protobuf.Type, rule: JsonObject): Choice {
  const names = (rule.fields ?? []) as string[];
  if (names.length === 0) throw invalid("a oneof rule names no fields");
  if (new Set(names).size < names.length) throw invalid("a oneof rule names a field twice");
  const fields = names.map((name) => {
    const field = fieldNamed(type, name);
    if (!field) throw invalid(`a oneof rule names the field ${name}, which the message does not have`);
    return field;
  });
  return { fields, isRequired: rule.required === true };
}
