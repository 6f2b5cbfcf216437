// From a `buf.validate.FieldRules` to the rules for one value.
import type protobuf from "protobufjs";
import { invalid } from "../../base/errors.js";
import type { JsonObject } from "../../base/json.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { fieldNamed } from "../protojson/fields.js";
import { UNKNOWN_FIELDS } from "../protojson/message.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import type { RuleCompiler, Written } from "./expressions.js";
import { pathElement } from "./paths.js";
import type { Rule, ValueRules } from "./rule.js";
import { enumNumberOf, type Slot } from "./slots.js";

/** A message of validate.proto as an option holds it, and the path that leads there. */
export class Settings {
  constructor(
    private readonly type: protobuf.Type,
    readonly json: JsonObject,
    private readonly path: readonly JsonObject[] = [],
  ) {
    if (UNKNOWN_FIELDS in json) throw invalid(`no file of the schema declares a rule that it sets in ${type.name}`);
  }

  field(key: string): protobuf.Field {
    return fieldNamed(this.type, key) as protobuf.Field;
  }

  pathTo(key: string, index?: number): JsonObject[] {
    return [...this.path, pathElement(this.field(key), index)];
  }

  part(key: string): Settings | undefined {
    const json = this.json[key] as JsonObject | undefined;
    return json && new Settings(this.field(key).resolvedType as protobuf.Type, json, this.pathTo(key));
  }

  /** Early versions of validate.proto have other names for these. */
  get ignores(): "always" | "zero" | undefined {
    const { ignore = "IGNORE_UNSPECIFIED", skipped, ignore_empty } = this.json;
    if (ignore === "IGNORE_ALWAYS" || skipped) return "always";
    return ignore !== "IGNORE_UNSPECIFIED" || ignore_empty ? "zero" : undefined;
  }

  /** Its own expressions, each with its key and index. */
  get expressions(): { written: Written; key: string; index: number }[] {
    const { cel = [], cel_expression = [] } = this.json as { cel?: Written[]; cel_expression?: string[] };
    return [
      ...cel.map((written, index) => ({ written, key: "cel", index })),
      ...cel_expression.map((id, index) => ({ written: { id, expression: id }, key: "cel_expression", index })),
    ];
  }
}

/** What rules are compiled for. */
export interface Target {
  /** The standard rules that suit it. */
  readonly kind: string;
  readonly slot: Slot | undefined;
  readonly shape: Shape;
}

/** They hold further rules, or only qualify another. */
const NO_RULES_THEMSELVES = new Set(["items", "keys", "values", "strict", "example"]);

export function valueRules(
  settings: Settings | undefined,
  { kind, slot, shape }: Target,
  types: TypeRegistry,
  compiler: RuleCompiler,
): ValueRules {
  if (!settings) return { slot, rules: [], ignoresZero: false, standard: {}, expressions: [] };
  const given = Object.keys(settings.json).find((key) => settings.field(key).partOf?.name.endsWith("_type"));
  if (given && given !== kind) {
    const fitting = settings.field(kind) ? `it takes those for ${kind}` : "it takes only required and expressions";
    throw invalid(`it has rules for ${given}, but ${fitting}`);
  }
  const standard = settings.part(kind);

  function standardRules(from: Settings, key: string): Rule[] {
    if (NO_RULES_THEMSELVES.has(key)) return [];
    const path = from.pathTo(key);
    const complaint = builtIn(`${kind}.${key}`, from.json[key], slot);
    if (complaint) return [{ id: `${kind}.${key}`, path, complaint }];
    const options = types.options.ofField(from.field(key));
    const { cel } = (options["[buf.validate.predefined]"] ?? options["[buf.validate.priv.field]"] ?? {}) as {
      cel?: Written[];
    };
    if (!cel) throw invalid(`the rule ${kind}.${key} has no expression`);
    const rules = cel.flatMap((written) => compiler.predefined(written, from.field(key), from.json, path));
    return key === "pattern" ? rules.map((rule) => compiler.withPattern(rule, from.json.pattern as string)) : rules;
  }

  const { expressions } = settings;
  return {
    slot,
    rules: [
      ...expressions.map(({ written, key, index }) => compiler.custom(written, shape, settings.pathTo(key, index))),
      ...(standard ? Object.keys(standard.json).flatMap((key) => standardRules(standard, key)) : []),
    ],
    ignoresZero: settings.ignores === "zero",
    standard: standard?.json ?? {},
    expressions: expressions.map(({ written }) => written.expression ?? ""),
  };
}

/** The standard rules that CEL cannot say. */
function builtIn(id: string, setting: unknown, slot: Slot | undefined): Rule["complaint"] | undefined {
  if (id === "enum.defined_only") {
    const type = slot?.resolvedType as protobuf.Enum;
    return ({ json }) =>
      setting && !(enumNumberOf(type, json) in type.valuesById)
        ? "value must be one of the defined enum values"
        : undefined;
  }
  if (id !== "any.in" && id !== "any.not_in") return undefined;
  const urls = new Set(setting as string[]);
  const message = id === "any.in" ? "type URL must be in the allow list" : "type URL must not be in the block list";
  return ({ json }) =>
    urls.has(String((json as JsonObject)["@type"] ?? "")) === (id === "any.in") ? undefined : message;
}
