import { type Json, jsonEquals } from "../../base/json.js";
import { wrapperFor } from "./envelopes.js";
import {
  type Field,
  fieldsOf,
  isFlag,
  isSingle,
  type Message,
  messageIn,
  nameOf,
  setField,
  sharedFields,
  valueIn,
} from "./fields.js";
import { type Listed, Paging } from "./paging.js";
import { type Handler, NotEmulated, Refusal } from "./refusal.js";
import type { Resource } from "./resource.js";
import { listIn, type StandardMethod } from "./standard-method.js";

/** Fields of a request that cannot change which records belong in a list, or their order. */
const HARMLESS =
  /^(view|read_mask|field_mask|show_deleted|include_deleted|return_partial_success|language_code|(request|trace|correlation)_id|(request_)?(header|context|ctx|metadata|meta)|auth|(auth_|access_)token)$/;

/** An id, an enum or a flag can only mean "equal". Other text might be meant as a search. */
const meansEqual = (field: Field): boolean =>
  isSingle(field) && !messageIn(field) && (/_id$/.test(nameOf(field)) || isFlag(field) || Boolean(field.resolvedType));

/** Gives a check that throws for a request which sets any field but the `known` ones. */
export function refusingOthers(request: Message, known: readonly Field[]): (json: Json) => void {
  const others = fieldsOf(request).filter((field) => !known.includes(field) && !HARMLESS.test(nameOf(field)));
  return (json) => {
    const field = others.find((each) => !EMPTY.some((empty) => jsonEquals(valueIn(json, each), empty)));
    if (field)
      throw new Refusal(
        "UNIMPLEMENTED",
        `Emulation does not implement ${field.protoName}; leave it out, or answer this call with a mock`,
      );
  };
}

const EMPTY: readonly (Json | undefined)[] = [undefined, "", {}];

export function lister(method: StandardMethod, resource: Resource): Handler {
  const { request: requestType, response: responseType, streamsResponses } = method;
  if (method.operation) throw new NotEmulated("it returns an operation");
  const items = responseType === resource.type ? undefined : listIn(method);
  if (!items && !streamsResponses) throw new NotEmulated(`${responseType.name} has no list of ${resource.type.name}`);
  const wrap = wrapperFor(items ? (messageIn(items) as Message) : responseType, resource, true);
  const { fields: scoping, scopeOf } = resource.keys.lister(method);
  const paging = new Paging(requestType, items && responseType);
  const taken = [...scoping, ...paging.fields];
  const equalities = sharedFields(requestType, resource.type).filter(
    ([field]) => meansEqual(field) && !taken.includes(field),
  );
  const refuseOthers = refusingOthers(requestType, [...taken, ...equalities.map(([field]) => field)]);

  function filterOf(request: Json): ((listed: Listed) => boolean) | undefined {
    const given = equalities.filter(([field]) => valueIn(request, field) !== undefined);
    if (given.length === 0) return undefined;
    return ({ key, value }) => {
      const record = resource.read(key, value);
      return given.every(([field, own]) => (valueIn(record, own) ?? resource.zeroOf(own)) === valueIn(request, field));
    };
  }

  return async ({ data, request }) => {
    refuseOthers(request);
    const query = { ...scopeOf(request), collection: resource.collection, filter: filterOf(request) };
    const { page, response } = await paging.read(data, query, request);
    const messages = await data.evaluate(() => page.map(({ key, value }) => wrap(resource.read(key, value), key)));
    if (!items) return { reply: { stream: messages.map((each) => ({ response: each })) } };
    setField(response, items, messages);
    return { reply: { response } };
  };
}
