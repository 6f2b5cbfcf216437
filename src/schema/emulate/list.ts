import type { Budget } from "../../base/budget.js";
import type { Json } from "../../base/json.js";
import { successMarker, wrapperFor } from "./envelopes.js";
import { type Field, isFlag, isSingle, type Message, messageIn, nameOf, setField, valueIn } from "./fields.js";
import { namesakesOf } from "./namesakes.js";
import { refusingOthers } from "./other-fields.js";
import { type Listed, Paging } from "./paging.js";
import { type Handler, NotEmulated } from "./refusal.js";
import type { Resource } from "./resource.js";
import { listIn, type StandardMethod } from "./standard-method.js";

/** An id, an enum or a flag can only mean "equal". Other text might be meant as a search. */
const meansEqual = (field: Field): boolean =>
  isSingle(field) && !messageIn(field) && (/_id$/.test(nameOf(field)) || isFlag(field) || Boolean(field.resolvedType));

export function lister(method: StandardMethod, resource: Resource): Handler {
  const { request: requestType, response: responseType, streamsResponses } = method;
  if (method.operation) throw new NotEmulated("it returns an operation");
  const items = responseType === resource.type ? undefined : listIn(method);
  if (!items && !streamsResponses) throw new NotEmulated(`${responseType.name} has no list of ${resource.type.name}`);
  const wrap = wrapperFor(items ? (messageIn(items) as Message) : responseType, resource, true);
  const { fields: scoping, scopeOf } = resource.keys.lister(method);
  const paging = new Paging(requestType, items && responseType);
  const markSuccess = successMarker(responseType, resource);
  const taken = [...scoping, ...paging.fields];
  const equalities = namesakesOf(requestType, resource.type).filter(
    ({ from, convert }) => convert && meansEqual(from) && !taken.includes(from),
  );
  const refuseOthers = refusingOthers(requestType, [...taken, ...equalities.map(({ from }) => from)]);

  function filterOf(request: Json, budget: Budget): ((listed: Listed) => boolean) | undefined {
    const given = equalities.filter(({ from }) => valueIn(request, from) !== undefined);
    if (given.length === 0) return undefined;
    return ({ key, value }) => {
      const record = resource.read(key, value, budget);
      return given.every(
        ({ from, to }) => String(valueIn(record, to) ?? resource.zeroOf(to)) === String(valueIn(request, from)),
      );
    };
  }

  return async ({ data, request }) => {
    refuseOthers(request);
    const query = { ...scopeOf(request), collection: resource.collection, filter: filterOf(request, data.budget) };
    const { page, response } = await paging.read(data, query, request);
    const messages = await data.evaluate(() =>
      page.map(({ key, value }) => wrap(resource.read(key, value, data.budget), key)),
    );
    if (!items) return { reply: { stream: messages.map((each) => ({ response: each })) } };
    setField(response, items, messages);
    markSuccess(response);
    return { reply: { response } };
  };
}
