// Where a method's request holds the resource, and how its response does.
import { isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import { resourceOf } from "../protojson/google-api.js";
import { isBareKey } from "./field-keys.js";
import {
  copyFields,
  type Field,
  fieldsOf,
  findField,
  fullNameOf,
  isFlag,
  isSingle,
  isWellKnown,
  type Message,
  messageIn,
  nameOf,
  setField,
  sharedFields,
  valueIn,
} from "./fields.js";
import { NotEmulated } from "./refusal.js";
import type { Resource } from "./resource.js";
import { holderIn, isWrapper, type StandardMethod } from "./standard-method.js";

export interface Body {
  /** The field that holds it. Without one, the request is the resource, or has its fields. */
  readonly holder: Field | undefined;
  /** Whether the caller sends a whole resource, and not some of its fields. */
  readonly isWhole: boolean;
  read(request: Json): JsonObject;
}

function holderOf(wrapper: Message, { type, noun }: Resource): Field | undefined {
  const own = fieldsOf(wrapper).filter((field) => isSingle(field) && messageIn(field) === type);
  const holder = own.find((field) => nameOf(field) === noun) ?? own[0] ?? holderIn(wrapper, noun);
  // A type of another name may be just a field of a flat message.
  return holder && (own.length > 0 || !findField(type, [nameOf(holder)])) ? holder : undefined;
}

export function bodyIn({ request }: StandardMethod, resource: Resource): Body {
  const { type, keys } = resource;
  if (request === type) return { holder: undefined, isWhole: true, read: (json) => json as JsonObject };
  const holder = holderOf(request, resource);
  const held = holder && (messageIn(holder) as Message);
  const inner = held && held !== type ? sharedFields(held, type) : undefined;
  // Beside a whole resource, a field of the same name mostly means something else, as `parent` does.
  const outer = sharedFields(request, type).filter(
    ([from, to]) => from !== holder && (!holder || (/_id$/.test(nameOf(to)) && !keys.fields.includes(to))),
  );
  if (!holder && outer.length === 0 && fieldsOf(request).some((field) => messageIn(field)))
    throw new NotEmulated(`${request.name} holds no ${type.name}, and none of its fields`);
  return {
    holder,
    isWhole: held === type,
    read(json) {
      const given = valueIn(json, holder);
      const body = isJsonObject(given) ? given : {};
      return copyFields(json, outer, inner ? copyFields(body, inner) : { ...body });
    },
  };
}

export type Wrap = (record: JsonObject, key: string) => Json;

/** Turns a record into a message of this type, as far as that has room for it. */
export function wrapperFor(type: Message, resource: Resource, mustHoldIt: boolean): Wrap {
  if (type === resource.type) return (record) => resource.show(record);
  const refuse = (): never => {
    throw new NotEmulated(`it returns ${type.name}, which does not hold the ${resource.type.name}`);
  };
  if (isWellKnown(type)) return (!mustHoldIt && bareWrapper(type)) || refuse();
  const isOtherThing =
    type.name === "Operation" || (resourceOf(resource.types, type) && !isWrapper(type, resource.noun));
  if (isOtherThing) refuse();
  const holder = holderOf(type, resource);
  const inner = holder && messageIn(holder) !== type && flatWrapper(messageIn(holder) as Message, resource);
  if (mustHoldIt && !inner && sharedFields(resource.type, type).length === 0) refuse();
  const outer = flatWrapper(type, resource, Boolean(inner));
  const flags = fieldsOf(type).filter(
    (field) =>
      isFlag(field) &&
      /^(is_)?(success|ok|found|created|updated|deleted)$/.test(nameOf(field)) &&
      !findField(resource.type, [nameOf(field)], isFlag),
  );
  return (record, key) => {
    const message = outer(record, key);
    if (inner) setField(message, holder, inner(record, key));
    for (const flag of flags) setField(message, flag, true);
    return message;
  };
}

function flatWrapper(
  type: Message,
  resource: Resource,
  isKeyOnly = false,
): (record: JsonObject, key: string) => JsonObject {
  if (type === resource.type) return (record) => resource.show(record);
  const pairs = isKeyOnly ? [] : sharedFields(resource.type, type);
  const writeKey = resource.keys.writer(type);
  return (record, key) => {
    const message = copyFields(resource.show(record), pairs);
    writeKey(message, key);
    return message;
  };
}

function bareWrapper(type: Message): Wrap | undefined {
  if (isBareKey(type)) return (_record, key) => key;
  if (fullNameOf(type) === "google.protobuf.BoolValue") return () => true;
  return fullNameOf(type) === "google.protobuf.Empty" ? () => ({}) : undefined;
}
