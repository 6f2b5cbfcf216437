// A method whose name is one of the five, with what its messages and options say of its resource.
import type { JsonObject } from "../../base/json.js";
import type { DeclaredMethod } from "../descriptors/file-pool.js";
import { OPERATION, operationTypesOf, resourceOf } from "../protojson/google-api.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import type { MessageType } from "../protojson/well-known.js";
import {
  type Field,
  fieldsOf,
  findField,
  fullNameOf,
  isSingle,
  isWellKnown,
  type Message,
  messageIn,
  nameOf,
  snakeCase,
} from "./fields.js";
import { isPluralOf, type StandardName } from "./method-names.js";

export interface StandardMethod extends StandardName {
  readonly path: string;
  readonly request: Message;
  /** For an operation, the result that it declares. */
  readonly response: Message;
  readonly operation: { readonly metadata: Message | undefined } | undefined;
  readonly streamsResponses: boolean;
  /** Of its HTTP bindings, such as `/v1/{parent=projects/*}/secrets`. */
  readonly routes: readonly string[];
}

export function standardMethod(
  path: string,
  name: StandardName,
  declared: DeclaredMethod,
  types: TypeRegistry,
): StandardMethod {
  const find = (typeName: string): Message => (types.find(typeName) as MessageType).type;
  const output = find(declared.outputType);
  const info =
    fullNameOf(output) === OPERATION && name.noun !== "operation" ? operationTypesOf(types, path) : undefined;
  const rule = (types.options.ofMethod(path)["[google.api.http]"] ?? {}) as JsonObject;
  const bindings = [rule, ...((rule.additional_bindings ?? []) as JsonObject[])];
  return {
    ...name,
    path,
    request: find(declared.inputType),
    response: info?.response?.type ?? output,
    operation: info && { metadata: info.metadata?.type },
    streamsResponses: declared.serverStreaming === true,
    routes: bindings.flatMap(
      ({ get, post, put, patch, delete: remove }) => (get ?? post ?? put ?? patch ?? remove ?? []) as string,
    ),
  };
}

const WRAPPER = /(Request|Req|Response|Reply|Result|Resp|Res|Rsp|Output|Input)$/;

/** Whether a type is there for one method's sake, and is no thing of its own. */
export const isWrapper = (type: Message, noun: string): boolean =>
  WRAPPER.test(type.name) && snakeCase(type.name) !== noun;

const holdsOwnType = (field: Field): boolean => {
  const type = messageIn(field);
  return type !== undefined && !isWellKnown(type) && !/^\.google\.(rpc|type)\./.test(type.fullName);
};

/** The fields that hold one message of the API's own. */
export const ownMessagesIn = (type: Message): Field[] =>
  fieldsOf(type).filter((field) => isSingle(field) && holdsOwnType(field));

/** The field of a wrapper that holds the resource, by its name or that of its type. */
function holderIn(wrapper: Message, noun: string): Field | undefined {
  const fields = ownMessagesIn(wrapper);
  const isFlat = findField(wrapper, ["id", `${noun}_id`, "name"]) !== undefined;
  return (
    fields.find((field) => snakeCase(messageIn(field)?.name ?? "") === noun) ??
    fields.find((field) => nameOf(field) === noun) ??
    fields.find(
      (field) => !isFlat && /^(data|item|result|record|entity|resource|value|payload)$/.test(nameOf(field)),
    ) ??
    (fieldsOf(wrapper).length === 1 ? fields[0] : undefined)
  );
}

/** The field of a list's response that holds the resources. */
export function listIn({ response, noun }: StandardMethod): Field | undefined {
  const fields = fieldsOf(response).filter((field) => field.repeated && holdsOwnType(field));
  const isNamed = (field: Field): boolean =>
    nameOf(field) === noun || isPluralOf(noun, snakeCase(messageIn(field)?.name ?? ""));
  return (
    fields.find(isNamed) ??
    (isPluralOf(noun, snakeCase(response.name)) && !isList(response, fields) ? undefined : fields[0])
  );
}

/** A type named `Users` with nothing but its list is a wrapper, whatever its name. */
const isList = (type: Message, lists: readonly Field[]): boolean => lists.length === 1 && /s$/.test(type.name);

/** The types that may be the resource, with the likeliest first. */
export function resourceTypesIn(method: StandardMethod, noun: string, types: TypeRegistry): Message[] {
  const listed = method.verb === "list" ? listIn(method) : undefined;
  if (listed) return [messageIn(listed) as Message];
  const within = (type: Message, isResponse: boolean): Message[] => {
    if (isWellKnown(type) || (fullNameOf(type) === OPERATION && noun !== "operation")) return [];
    if (resourceOf(types, type) || snakeCase(type.name) === noun) return [type];
    const holder = holderIn(type, noun);
    const held = holder && messageIn(holder);
    if (held && (isWrapper(type, noun) || snakeCase(held.name) === noun)) return [held];
    return isResponse && (method.verb === "get" || method.verb === "list") ? [type] : [];
  };
  const takesResource = method.verb === "create" || method.verb === "update";
  return [...within(method.response, true), ...(takesResource ? within(method.request, false) : [])];
}
