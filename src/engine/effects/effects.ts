import { checkPart, invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import type { Expression, ExpressionInput } from "../cel/expression.js";
import { hasExpression, type Render, TemplateCompiler } from "../cel/template.js";
import type { DataDraft } from "../data/draft.js";
import { checkCollection, checkKey, recordText } from "../data/record-checks.js";
import type { RecordChange } from "../data/record-store.js";
import type { Shape } from "../protocol/shape.js";
import type { ReplyTarget } from "../replies/steps/step.js";
import type { EffectsSpec } from "./effect-spec.js";
import { type CompiledSend, compileSend, type Send } from "./send-effect.js";

export type Done = { readonly change: RecordChange; readonly saved?: Json } | { readonly send: Send };

/** It changes the draft only once all its expressions have given their values, so it can be started again. */
export type Effect = (input: ExpressionInput, data: DataDraft) => Done;

/** A mock's `effects`, checked and ready. */
export class Effects {
  readonly all: readonly Effect[];
  readonly sends: CompiledSend[] = [];
  readonly expressions: readonly Expression[];
  /** Whether `saved` has a value after them. */
  saves: boolean;
  private readonly templates: TemplateCompiler | undefined;

  constructor(
    { effects, template, emulate }: { effects: EffectsSpec; template?: boolean; emulate?: boolean },
    private readonly target: ReplyTarget,
    requestShape: Shape,
  ) {
    this.templates = template ? new TemplateCompiler(requestShape) : undefined;
    this.expressions = this.templates?.expressions ?? [];
    this.saves = emulate === true;
    this.all = effects.map((spec, index): Effect => {
      const within = <T>(work: () => T): T => checkPart("invalid_request", `/effects/${index}`, work);
      const effect = within(() => this.compileChecked(spec));
      return (input, data) => within(() => effect(input, data));
    });
  }

  private compileChecked(spec: EffectsSpec[number]): Effect {
    const before = this.expressions.length;
    const effect = this.compile(spec);
    const early = !this.saves && this.expressions.slice(before).find(({ readsSaved }) => readsSaved);
    if (early) refuseSaved(early.pointer);
    this.saves ||= "put" in spec;
    return effect;
  }

  private compile(spec: EffectsSpec[number]): Effect {
    if ("send" in spec) {
      const send = compileSend(spec, this.target, this.templates);
      this.sends.push(send);
      return (input) => ({ send: send.make(input) });
    }
    const key = this.part(spec.key, "/key", keyOf);
    if ("delete" in spec) {
      const collection = this.part(spec.delete, "/delete", collectionOf);
      return (input, data) => ({ change: data.delete(collection(input), key(input)) });
    }
    const collection = this.part(spec.put, "/put", collectionOf);
    if (!this.isComputed(spec.value)) recordText(spec.value, this.target.limits, "/value");
    const value = this.part(spec.value, "/value", (json) => json);
    return (input, data) => {
      const [name, id, saved] = [collection(input), key(input), value(input)];
      return { change: checkPart("invalid_request", "/value", () => data.put(name, id, saved)), saved };
    };
  }

  private isComputed(source: Json): boolean {
    return this.templates !== undefined && hasExpression(source);
  }

  /** A fixed part is checked now, and a computed one at each call. */
  private part<T>(
    source: Json,
    pointer: string,
    check: (json: Json, pointer: string) => T,
  ): (input: ExpressionInput) => T {
    if (!this.isComputed(source)) {
      const fixed = check(source, pointer);
      return () => fixed;
    }
    const render = this.templates?.compile(source, undefined, pointer) as Render;
    return (input) => check(render(input), pointer);
  }
}

export function refuseSaved(pointer: string): never {
  throw invalid("saved is the value of the last put, and no put comes before this", pointer);
}

function keyOf(json: Json, pointer: string): string {
  if (typeof json === "object") throw invalid(`A key must be text or a number, but this is ${quote(json)}`, pointer);
  return checkKey(String(json), pointer);
}

function collectionOf(json: Json, pointer: string): string {
  if (typeof json === "string") return checkCollection(json, pointer);
  throw invalid(`A collection's name must be text, but this is ${quote(json)}`, pointer);
}
