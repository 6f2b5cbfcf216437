// Where a method's request holds the resource, and how its response does.
import { isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import { resourceOf } from "../protojson/google-api.js";
import { isBareKey } from "./field-keys.js";
import {
  type Field,
  fieldsOf,
  findField,
  fullNameOf,
  isFlag,
  isInteger,
  isWellKnown,
  type Message,
  messageIn,
  nameOf,
  setField,
  snakeCase,
  valueIn,
} from "./fields.js";
import { copyFields, namesakesOf } from "./namesakes.js";
import { NotEmulated } from "./refusal.js";
import type { Resource } from "./resource.js";
import { isWrapper, ownMessagesIn, type StandardMethod } from "./standard-method.js";

export interface Body {
  /** The field that holds it. Without one, the request is the resource, or has its fields. */
  readonly holder: Field | undefined;
  /** Whether the caller sends a whole resource, and not some of its fields. */
  readonly isWhole: boolean;
  /** The fields of the request that it reads. */
  readonly fields: readonly Field[];
  /** The resource's flags that the caller sends with no way to leave them out. */
  readonly flags: readonly Field[];
  read(request: Json): JsonObject;
}

/** A field of the resource's own type, or of one that stands for it, such as `UserInput`. */
function holderOf(wrapper: Message, { type, noun }: Resource): Field | undefined {
  const fields = ownMessagesIn(wrapper);
  const own = fields.filter((field) => messageIn(field) === type);
  const standsForIt = (field: Field): boolean => {
    const held = messageIn(field) as Message;
    const shared = namesakesOf(held, type).length;
    const isNamedSo = nameOf(field) === noun || snakeCase(held.name).includes(noun);
    return !findField(type, [nameOf(field)]) && shared > 0 && (isNamedSo || 2 * shared > fieldsOf(held).length);
  };
  return own.find((field) => nameOf(field) === noun) ?? own[0] ?? fields.find(standsForIt);
}

export function bodyIn({ request }: StandardMethod, resource: Resource): Body {
  const { type, keys, types } = resource;
  if (request === type)
    return { holder: undefined, isWhole: true, fields: fieldsOf(type), flags: [], read: (json) => json as JsonObject };
  const holder = holderOf(request, resource);
  const held = holder && (messageIn(holder) as Message);
  const inner = held && held !== type ? namesakesOf(held, type) : undefined;
  // Beside an annotated resource, a field of the same name mostly means something else, as `parent` does.
  const belongs = (field: Field): boolean =>
    !keys.fields.includes(field) &&
    (/_id$/.test(nameOf(field)) || !(resourceOf(types, type) || nameOf(field) === "parent"));
  const outer = namesakesOf(request, type).filter(({ from, to }) => from !== holder && (!holder || belongs(to)));
  if (!holder && outer.every(({ to }) => keys.fields.includes(to)) && ownMessagesIn(request).length > 0)
    throw new NotEmulated(`${request.name} holds no ${type.name}, and none of its fields`);
  return {
    holder,
    isWhole: held === type,
    fields: [...(holder ? [holder] : []), ...outer.map(({ from }) => from)],
    flags: (inner ?? (holder ? [] : outer)).flatMap(({ from, to }) => (isFlag(from) && !from.hasPresence ? to : [])),
    read(json) {
      const given = valueIn(json, holder);
      const body = isJsonObject(given) ? given : {};
      return copyFields(json, outer, "in", inner ? copyFields(body, inner, "in") : { ...body });
    },
  };
}

export type Wrap = (record: JsonObject, key: string) => Json;

/** Turns a record into a message of this type, as far as that has room for it. */
export function wrapperFor(type: Message, resource: Resource, mustHoldIt: boolean): Wrap {
  if (type === resource.type && !isWrapper(type, resource.noun)) return (record) => resource.show(record);
  const refuse = (): never => {
    throw new NotEmulated(`it returns ${type.name}, which does not hold the ${resource.type.name}`);
  };
  if (isWellKnown(type)) return (!mustHoldIt && bareWrapper(type)) || refuse();
  const isOtherThing =
    type.name === "Operation" || (resourceOf(resource.types, type) && !isWrapper(type, resource.noun));
  if (isOtherThing) refuse();
  const holder = type === resource.type ? undefined : holderOf(type, resource);
  const inner = holder && messageIn(holder) !== type && flatWrapper(messageIn(holder) as Message, resource);
  if (mustHoldIt && !inner && namesakesOf(resource.type, type).length === 0) refuse();
  const outer = flatWrapper(type, resource, Boolean(inner));
  const markSuccess = successMarker(type, resource);
  return (record, key) => {
    const message = outer(record, key);
    if (inner) setField(message, holder, inner(record, key));
    markSuccess(message);
    return message;
  };
}

/** Sets the fields by which a response says that all went well. */
export function successMarker(type: Message, { type: own, noun }: Resource): (response: JsonObject) => void {
  const isResources = (field: Field): boolean =>
    type !== own && findField(own, [nameOf(field)], (twin) => twin.type === field.type) !== undefined;
  const saysSo = (field: Field): boolean => {
    if (type === own) return isWrapper(type, noun) && isFlag(field) && /^(success|ok|found)$/.test(nameOf(field));
    if (isInteger(field)) return /^(deleted|updated|(rows_)?affected(_rows)?)$/.test(nameOf(field));
    return isFlag(field) && /^(is_)?(success|ok|status|result|found|created|updated|deleted)$/.test(nameOf(field));
  };
  const fields = fieldsOf(type).filter((field) => saysSo(field) && !isResources(field));
  return (response) => {
    for (const field of fields) setField(response, field, isFlag(field) || 1);
  };
}

function flatWrapper(
  type: Message,
  resource: Resource,
  isKeyOnly = false,
): (record: JsonObject, key: string) => JsonObject {
  if (type === resource.type) return (record) => resource.show(record);
  const pairs = isKeyOnly ? [] : namesakesOf(resource.type, type);
  const writeKey = resource.keys.writer(type);
  return (record, key) => {
    const message = copyFields(resource.show(record), pairs, "out");
    writeKey(message, key);
    return message;
  };
}

function bareWrapper(type: Message): Wrap | undefined {
  if (isBareKey(type)) return (_record, key) => key;
  if (fullNameOf(type) === "google.protobuf.BoolValue") return () => true;
  return fullNameOf(type) === "google.protobuf.Empty" ? () => ({}) : undefined;
}
