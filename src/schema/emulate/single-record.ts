// Create, Get, Update and Delete.
import { type Json, type JsonObject, jsonEquals } from "../../base/json.js";
import type { EmulatedCall } from "../../engine/protocol/emulation.js";
import { hasBehavior } from "../protojson/google-api.js";
import type { MessageType } from "../protojson/well-known.js";
import { checkRequired, isMissing, without } from "./behaviors.js";
import { bodyIn, wrapperFor } from "./envelopes.js";
import { type Field, fieldsOf, findField, holds, isFlag, type Message, setField, textOf, valueIn } from "./fields.js";
import { finishedOperation } from "./operation.js";
import { refusingOthers } from "./other-fields.js";
import { badArgument, type Handler, Refusal } from "./refusal.js";
import { quoteKey, type Resource } from "./resource.js";
import { etagIn } from "./server-fields.js";
import type { StandardMethod } from "./standard-method.js";
import { applyPath, type Path, populatedPaths, resolvePath } from "./update-mask.js";

const FIELD_MASK = "google.protobuf.FieldMask";
const KEYS_AT_ONCE = 500;
const STEPS_PER_MASK_CHARACTER = 200;

function flagReader(request: Message, name: string): (json: Json) => boolean {
  const field = findField(request, [name], isFlag);
  return (json) => valueIn(json, field) === true;
}

/** Ends a method: makes its changes, unless the caller only validates, and gives its response or its operation. */
function finisher(
  method: StandardMethod,
  resource: Resource,
): (call: EmulatedCall, key: string, record: JsonObject, change?: () => unknown) => ReturnType<Handler> {
  const wrap = wrapperFor(method.response, resource, method.verb === "get");
  const validatesOnly = flagReader(method.request, "validate_only");
  return async (call, key, record, change) => {
    const isReal = !validatesOnly(call.request);
    if (isReal) await change?.();
    const result = await call.data.evaluate(() => wrap(record, key));
    const response = method.operation ? await finishedOperation(call, method, key, result, isReal) : result;
    return { reply: { response }, saved: record };
  };
}

function newRecord(resource: Resource, given: JsonObject, key: string, call: EmulatedCall): JsonObject {
  const record = resource.withKey(without("OUTPUT_ONLY", given, resource.type, resource.types), key);
  resource.serverFields.setForNew(record, key, call);
  return resource.withKey(record, key);
}

export function creator(method: StandardMethod, resource: Resource): Handler {
  const { keys, collection, types } = resource;
  const body = bodyIn(method, resource);
  const makeKey = keys.maker(method, collection);
  const finish = finisher(method, resource);
  return async (call) => {
    const { data, request } = call;
    await data.evaluate(() => checkRequired(request, method.request, { types, exempt: keys.fields }));
    const given = body.read(request);
    const key = await makeKey(call, given);
    if ((await data.get(collection, key)) !== undefined) throw resource.alreadyExists(key);
    const record = await data.evaluate(() => newRecord(resource, given, key, call));
    return finish(call, key, record, () => data.put(collection, key, record));
  };
}

export function getter(method: StandardMethod, resource: Resource): Handler {
  const keyOf = resource.keys.reader(method);
  const finish = finisher(method, resource);
  return async (call) => {
    const key = keyOf(call.request);
    const record = await call.data.evaluate(() => resource.peek(call.data, key));
    if (!record) throw resource.notFound(key);
    return finish(call, key, record);
  };
}

export function updater(method: StandardMethod, resource: Resource): Handler {
  const { keys, collection, type, types, serverFields } = resource;
  const body = bodyIn(method, resource);
  const keyOf = keys.reader(method);
  const finish = finisher(method, resource);
  const allowsMissing = flagReader(method.request, "allow_missing");
  const masks = method.request === type ? [] : fieldsOf(method.request).filter((field) => holds(field, FIELD_MASK));
  const maskField = findField(method.request, ["update_mask"], (field) => masks.includes(field)) ?? masks[0];
  const etagField = etagIn(method.request);
  const isCallers = (field: Field): boolean =>
    !keys.fields.includes(field) && !hasBehavior(types, field, "OUTPUT_ONLY");
  const controls = ["validate_only", "allow_missing"].map((name) => findField(method.request, [name]));
  const known = [...body.fields, ...keys.fieldsIn(method.request), maskField, etagField, ...controls];
  // Beside a whole resource, other fields say how to update. Beside some of its fields, they may be more of them.
  const refuseOthers = body.isWhole ? undefined : refusingOthers(method.request, known);

  function pathsOf({ request, data }: EmulatedCall, given: JsonObject): Path[] {
    const mask = valueIn(request, maskField);
    data.budget.spend(String(mask).length * STEPS_PER_MASK_CHARACTER);
    const texts = mask
      ? ((types.find(FIELD_MASK) as MessageType).value.toWire(mask, "") as { paths: string[] }).paths
      : [];
    if (texts.includes("*") || (!maskField && body.isWhole)) {
      const isKept = (field: Field): boolean =>
        valueIn(given, field) === undefined && hasBehavior(types, field, "IMMUTABLE");
      return fieldsOf(type).flatMap((field) => (isKept(field) ? [] : [[field]]));
    }
    return texts.length > 0
      ? texts.map((text) => resolvePath(text, type, body.holder?.protoName))
      : [...populatedPaths(given, type), ...(maskField ? [] : body.flags.map((flag) => [flag]))];
  }

  function changed(before: JsonObject, given: JsonObject, key: string, call: EmulatedCall): JsonObject {
    resource.checkEtag(before, textOf(call.request, etagField) || textOf(given, serverFields.etag));
    const source = without("OUTPUT_ONLY", given, type, types);
    const paths = pathsOf(call, source).filter((path) =>
      path.every((step) => typeof step === "string" || isCallers(step)),
    );
    let record = structuredClone(before);
    for (const path of paths) applyPath(record, source, path);
    setField(
      record,
      serverFields.created,
      valueIn(record, serverFields.created) ?? valueIn(before, serverFields.created),
    );
    serverFields.setForChanged(record, before, call);
    record = resource.withKey(record, key);
    for (const field of new Set(paths.map(([first]) => first as Field))) {
      if (jsonEquals(valueIn(before, field), valueIn(record, field))) continue;
      if (hasBehavior(types, field, "IMMUTABLE")) throw badArgument(`${field.protoName} is immutable`);
      if (isMissing(record, field, types)) throw badArgument(`${field.protoName} is required, so it cannot be cleared`);
    }
    return record;
  }

  function created(given: JsonObject, key: string, call: EmulatedCall): JsonObject {
    if (!allowsMissing(call.request)) throw resource.notFound(key);
    keys.checkPossible(key);
    checkRequired(given, type, { types, exempt: keys.fields });
    return newRecord(resource, given, key, call);
  }

  return async (call) => {
    const { data, request } = call;
    refuseOthers?.(request);
    if (method.request !== type) checkRequired(request, method.request, { types, exempt: [], partial: body.holder });
    const given = body.read(request);
    const key = keyOf(request, given);
    const record = await data.evaluate(() => {
      const before = resource.peek(data, key);
      return before ? changed(before, given, key, call) : created(given, key, call);
    });
    return finish(call, key, record, () => data.put(collection, key, record));
  };
}

/** `relatives` gives the other resources of its package. */
export function deleter(method: StandardMethod, resource: Resource, relatives: () => readonly Resource[]): Handler {
  const keyOf = resource.keys.reader(method);
  const finish = finisher(method, resource);
  const [allowsMissing, isForced] = [flagReader(method.request, "allow_missing"), flagReader(method.request, "force")];
  const etagField = etagIn(method.request);

  /** A child that cannot be deleted by itself goes with its parent. */
  async function childrenOf(key: string, { data, request }: EmulatedCall): Promise<[string, string][]> {
    const children: [collection: string, key: string][] = [];
    for (const { collection, verbs, type } of relatives().filter(({ keys }) => keys.liesUnder(key))) {
      for (let after: string | undefined, isLast = false; !isLast; ) {
        const found = await data.keys(collection, { prefix: `${key}/`, after, limit: KEYS_AT_ONCE });
        if (found[0] && verbs.has("delete") && !isForced(request))
          throw new Refusal("FAILED_PRECONDITION", `${quoteKey(key)} still has the ${type.name} ${quoteKey(found[0])}`);
        for (const child of found) children.push([collection, child]);
        [after, isLast] = [found.at(-1), found.length < KEYS_AT_ONCE];
      }
    }
    return children;
  }

  return async (call) => {
    const { data, request } = call;
    const key = keyOf(request);
    const record = await data.evaluate(() => resource.peek(data, key));
    if (!record && allowsMissing(request)) return finish(call, key, {});
    if (!record) throw resource.notFound(key);
    resource.checkEtag(record, textOf(request, etagField));
    const gone = [[resource.collection, key] as const, ...(await childrenOf(key, call))];
    return finish(call, key, record, () => gone.map(([collection, each]) => data.delete(collection, each)));
  };
}
