// GripMock 3, by bavix.

import { invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { hasExpression } from "../../engine/cel/template.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";
import { type Dialect, oneOrMany, type StubContext, tidy } from "../dialect/context.js";
import { readAsGo } from "./go-json.js";
import { effectsOf } from "./v3-effects.js";
import { healthMocks } from "./v3-health.js";
import { methodsOf } from "./v3-methods.js";
import { mocksOf } from "./v3-mocks.js";
import { Rivals } from "./v3-ranking.js";
import { isUntouched, setAside, type Upserted } from "./v3-records.js";
import { type ReplyTarget, templatesOf } from "./v3-reply.js";
import { Stub } from "./v3-stub.js";
import { type Survey, survey } from "./v3-survey.js";
import { prepareYamlTemplates } from "./yaml-templates.js";

export const gripMock: Dialect = {
  stubsIn: oneOrMany,
  prepareYaml: prepareYamlTemplates,
  converterFor(stubs) {
    const converter = new Converter(survey(stubs));
    return (json, context) => converter.convert(json, context);
  },
};

/** A stub is converted for each of its methods, and so is each stub that it adds, which multiplies. */
const MAX_ADDED_STUBS = 200;

class Converter {
  /** By the effects of the stub at hand, at any depth. */
  private added = 0;
  private readonly rivals = new Map<string, Rivals>();

  constructor(private readonly survey: Survey) {}

  /** `finder` is given for a stub that an effect adds. */
  convert(json: Json, context: StubContext, finder?: (codec: MethodCodec) => Upserted): MockSpec[] {
    this.added = finder ? this.added + 1 : 0;
    if (this.added > MAX_ADDED_STUBS) throw invalid(`They add more than ${MAX_ADDED_STUBS} stubs`);
    const stub = readAsGo(Stub, json, context);
    if (stub.session) throw invalid("Sessions have no equivalent; use a workspace for each", "/session");
    if (stub.input && stub.inputs?.length) throw invalid("A stub has input or inputs, not both", "/inputs");
    if (!finder && stub.id && (this.survey.lastWithId.get(stub.id.toLowerCase()) ?? 0) > context.index) {
      context.warn("A later stub has the same id and replaces this one, so it has no mock", "/id");
      return [];
    }
    if (finder && stub.options?.times)
      context.warn("The mock counts its calls once, however often the effect adds the stub", "/options/times");
    return methodsOf(stub, context).flatMap((method) =>
      this.forMethod(stub, method, context, finder?.(context.catalog.codec(method))),
    );
  }

  private forMethod(stub: Stub, method: string, context: StubContext, upserted?: Upserted): MockSpec[] {
    const { id, effects: given = [] } = stub;
    const codec = context.catalog.codec(method);
    const kind = codec.kind ?? this.survey.kinds.get(`${stub.service}/${stub.method}`) ?? "unary";
    const aside = upserted?.hasValues && given.length > 0 ? setAside(upserted.values) : undefined;
    const target: ReplyTarget = { stub, kind, codec, context, values: (aside ?? upserted)?.values };
    const exists = upserted?.test ?? (id && this.survey.isTarget(id) ? isUntouched(id) : undefined);
    const known = this.rivals.get(method);
    const rivals = known ?? new Rivals();
    const own = mocksOf(method, target, exists, rivals);
    this.rivals.set(method, rivals);

    const converted = effectsOf(given, {
      templates: templatesOf(target),
      context,
      isKnownId: this.survey.isKnownId,
      convertUpserted: (...args) => this.convert(...args),
    });
    const effects = [...(aside ? [aside.effect] : []), ...converted.effects];
    const acts = tidy({
      template: hasExpression(effects as Json) || undefined,
      effects: effects.length > 0 ? effects : undefined,
    });
    return [...own.map((mock) => ({ ...mock, ...acts })), ...converted.mocks, ...(known ? [] : healthMocks(method))];
  }
}
