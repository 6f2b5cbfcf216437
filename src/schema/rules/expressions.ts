// Rules that are written in CEL. The standard ones are too: validate.proto has their expressions as options.
import type protobuf from "protobufjs";
import { Budget } from "../../base/budget.js";
import { invalid, StubwireError } from "../../base/errors.js";
import { getOwn, type JsonObject } from "../../base/json.js";
import { resolveLimits } from "../../base/limits.js";
import type { Room } from "../../base/memory.js";
import { withoutWarnings } from "../../base/warn.js";
import { quote, shorten } from "../../base/wording.js";
import { compileProgram, type Program } from "../../engine/cel/compile.js";
import { firm, type Known, ofShape } from "../../engine/cel/known.js";
import { Refusal } from "../../engine/cel/parse.js";
import { fail } from "../../engine/cel/values/failure.js";
import { kindOf, type Value } from "../../engine/cel/values/value.js";
import { compilePattern, gatherPatterns, type Pattern, takeAsPaid } from "../../engine/conditions/pattern.js";
import type { Shape } from "../../engine/protocol/shape.js";
import { jsonKeyOf } from "../protojson/fields.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import { ruleLibrary } from "./functions.js";
import { ScopeView } from "./names.js";
import type { Rule, Subject } from "./rule.js";
import { Reader } from "./values.js";

/** A `buf.validate.Rule`. */
export interface Written {
  readonly id?: string;
  readonly message?: string;
  readonly expression?: string;
}

/** What an expression can name, beside `this` and `now`. */
type Bindings = (name: string, reader: Reader) => Value | undefined;

const MAX_SOURCE_LENGTH = 10_000;
const BYTES_PER_CHARACTER = 60;
const BYTES_PER_RULE = 400;
const NEEDS_VALUE = Symbol("needs a value");

export class RuleCompiler {
  /** Of predefined rules, which many fields share. */
  private readonly programs = new Map<string, Program>();
  /** Each takes its room once, however many rules share it. */
  private readonly patterns = new Set<Pattern>();
  /** For trying rules without a value. That is only a shortcut, so running out does no harm. */
  private readonly trials = new Budget(resolveLimits());

  constructor(
    private readonly types: TypeRegistry,
    private readonly root: protobuf.Root,
    private readonly room: Room,
  ) {}

  custom(written: Written, shape: Shape, path: readonly JsonObject[]): Rule {
    const program = this.compile(written, [["this", ofShape(shape, true)]]);
    return this.ruleOf(written, program, path, () => undefined);
  }

  /** For a rule that `field` of the message `rules` switches on. None if those settings let every value pass. */
  predefined(written: Written, field: protobuf.Field, rules: JsonObject, path: readonly JsonObject[]): Rule[] {
    const { expression = "" } = written;
    const program =
      this.programs.get(expression) ??
      this.compile(
        written,
        ["this", "rules", "rule"].map((name) => [name, {}]),
      );
    this.programs.set(expression, program);
    const slot = { type: "", resolvedType: field.parent as protobuf.Type };
    const rule = this.ruleOf(written, program, path, (name, reader) => {
      if (name === "rules") return reader.single(slot, rules);
      return name === "rule" ? reader.field(field, getOwn(rules, jsonKeyOf(field)) ?? null) : undefined;
    });
    return this.alwaysHolds(rule) ? [] : [rule];
  }

  /** For a rule whose expression reads its pattern from the settings: compiles that once, and not for each request. */
  withPattern(rule: Rule, source: string): Rule {
    const pattern = compilePattern(source);
    this.keep(pattern);
    const complaint = (subject: Subject): string | undefined => {
      takeAsPaid(source, pattern, subject.reader.budget);
      return rule.complaint(subject);
    };
    return { ...rule, complaint };
  }

  private keep(pattern: Pattern): void {
    if (!this.patterns.has(pattern)) this.room.take(pattern.memoryBytes);
    this.patterns.add(pattern);
  }

  private compile({ id, expression = "" }: Written, own: readonly (readonly [string, Known])[]): Program {
    const named = `the expression ${quote(id || expression)}`;
    if (expression.length > MAX_SOURCE_LENGTH) throw invalid(`${named} has over ${MAX_SOURCE_LENGTH} characters`);
    this.room.take(expression.length * BYTES_PER_CHARACTER);
    const scopes = (expression.match(/\b\w+(?=\.)/g) ?? []).filter((name) => getOwn(this.root.nested ?? {}, name));
    const variables = new Map([...scopes.map((name) => [name, {}] as const), ["now", firm("timestamp")], ...own]);
    const patterns: Pattern[] = [];
    let program: Program;
    try {
      program = withoutWarnings(() =>
        gatherPatterns(patterns, () => compileProgram(expression, variables, ruleLibrary())),
      );
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof StubwireError)) throw error;
      const place = error instanceof Refusal ? ` at character ${error.offset + 1}` : "";
      throw invalid(`${named} is invalid${place}: ${shorten(error.message, 300)}`);
    }
    if (!/^(bool|string|dyn)$/.test(program.type)) throw invalid(`${named} gives ${wrongResult(program.type)}`);
    for (const pattern of patterns) this.keep(pattern);
    return program;
  }

  private ruleOf(written: Written, program: Program, path: readonly JsonObject[], bindings: Bindings): Rule {
    const { id = "", message, expression } = written;
    this.room.take(BYTES_PER_RULE);
    const complaint = (subject: Subject): string | undefined => {
      const { reader } = subject;
      const readVariable = (name: string): Value => {
        if (name === "this") return subject.read();
        if (name === "now") return subject.now;
        return bindings(name, reader) ?? (new ScopeView(this.root).get(name) as Value);
      };
      const result = program.evaluate({ budget: reader.budget, random: Math.random, slots: [], readVariable });
      if (result === true || result === "") return undefined;
      if (result === false) return message || `"${expression}" returned false`;
      return typeof result === "string" ? message || result : fail(`it gives ${wrongResult(kindOf(result))}`);
    };
    return { id, path, complaint };
  }

  /** `gt` alone has five expressions, of which the other settings leave one that looks at the value. */
  private alwaysHolds(rule: Rule): boolean {
    const stop = (): never => {
      throw NEEDS_VALUE;
    };
    const reader = new Reader(this.types, this.trials);
    try {
      return (
        rule.complaint({
          json: null,
          reader,
          read: stop,
          get now() {
            return stop();
          },
        }) === undefined
      );
    } catch {
      // Whatever stopped it, the rule stays, and a real check reports it.
      return false;
    }
  }
}

const wrongResult = (type: string): string => `a value of the type ${type}, where a rule gives a bool or a string`;
