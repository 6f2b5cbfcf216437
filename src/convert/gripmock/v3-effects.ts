// A stub's `effects`, as changes to the records that say which stubs there are.
import { Type } from "@sinclair/typebox";
import { checkPart, invalid, StubwireError } from "../../base/errors.js";
import type { Json, JsonObject } from "../../base/json.js";
import { AnyObject, Closed, validate } from "../../base/validation.js";
import { quote } from "../../base/wording.js";
import type { EffectsSpec } from "../../engine/effects/effect-spec.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import type { MethodCodec } from "../../engine/protocol/codec.js";
import type { StubContext } from "../dialect/context.js";
import { FailsInGripMock } from "./templates/functions.js";
import { isTemplate } from "./templates/syntax.js";
import type { GoTemplates } from "./templates/templates.js";
import { COLLECTION, DELETED, keyOfId, type Upserted } from "./v3-records.js";
import { Upsert } from "./v3-upsert.js";

const Effect = Closed({
  action: Type.Union([Type.Literal("upsert"), Type.Literal("delete")]),
  id: Type.Optional(Type.String()),
  stub: Type.Optional(AnyObject("A stub.")),
});

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export interface EffectSetting {
  /** Those of the stub that has the effects. */
  readonly templates: GoTemplates;
  readonly context: StubContext;
  /** Whether one of the stubs that are converted together can have this id. */
  isKnownId(id: string): boolean;
  convertUpserted(stub: Json, context: StubContext, finder: (codec: MethodCodec) => Upserted): MockSpec[];
}

export interface ConvertedEffects {
  readonly effects: EffectsSpec;
  /** For the stubs that they add. */
  readonly mocks: MockSpec[];
}

/** As in GripMock, they happen all or not at all. The stub answers either way. */
export function effectsOf(effects: readonly Json[], setting: EffectSetting): ConvertedEffects {
  try {
    const converted = effects.map((effect, index) => effectOf(effect, `/effects/${index}`, setting));
    return { effects: converted.flatMap((each) => each.effects), mocks: converted.flatMap(({ mocks }) => mocks) };
  } catch (error) {
    const isRefusal = error instanceof StubwireError && /^invalid_(request|mock)$/.test(error.code);
    if (!isRefusal && !(error instanceof FailsInGripMock)) throw error;
    const pointer = (error as StubwireError).pointer ?? "/effects";
    setting.context.warn(`The stub's effects are not carried over. ${error.message}`, pointer);
    return { effects: [], mocks: [] };
  }
}

function effectOf(json: Json, pointer: string, setting: EffectSetting): ConvertedEffects {
  const { action, id, stub } = checkPart("invalid_request", pointer, () => validate(Effect, json, "invalid_request"));
  if (action === "upsert" && stub) return upsertOf(stub as JsonObject, `${pointer}/stub`, setting);
  if (action === "upsert" || id === undefined) throw invalid("An upsert needs a stub, and a delete an id", pointer);
  const key = keyOf(id, `${pointer}/id`, setting);
  if (!isTemplate(id) && !setting.isKnownId(id))
    setting.context.warn("None of these stubs has this id; convert the one that has it with them", `${pointer}/id`);
  return { effects: [{ put: COLLECTION, key, value: DELETED }], mocks: [] };
}

function keyOf(id: Json, pointer: string, { templates }: EffectSetting): string {
  if (typeof id === "string" && isTemplate(id)) return keyOfId("") + templates.inLowerCase(id, pointer);
  if (typeof id === "string" && UUID.test(id)) return keyOfId(id);
  throw invalid(`GripMock skips them too, since the id ${quote(id)} is no UUID`, pointer);
}

function upsertOf({ id, ...stub }: JsonObject, pointer: string, setting: EffectSetting): ConvertedEffects {
  const hasFixedId = typeof id === "string" && !isTemplate(id);
  const upsert = new Upsert(hasFixedId ? { id, ...stub } : stub, setting.templates, pointer);
  // Of the copies of a stub without an id, only those with other rules can be told apart.
  const anonymous = upsert.hasComputedRules ? keyOfId("{{ uuid() }}") : `stub-${upsert.name}`;
  const key = id ? keyOf(id, `${pointer}/id`, setting) : anonymous;
  const context: StubContext = {
    ...setting.context,
    warn: (message, at) => setting.context.warn(message, pointer + at),
  };
  const mocks = checkPart("invalid_request", pointer, () =>
    setting.convertUpserted(upsert.stub, context, (codec) =>
      upsert.finder(isTemplate(key) ? undefined : key, codec, context),
    ),
  );
  return { effects: [{ put: COLLECTION, key, value: { stub: upsert.name, values: upsert.values } }], mocks };
}
