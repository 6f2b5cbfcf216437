// What a generated reply must hold, or lack, for a client to take it as a success with nothing more to fetch.
// Fields are known by their names and by their neighbours, whatever their types are.
import type protobuf from "protobufjs";
import type { Json } from "../../base/json.js";
import { healthyValues, snakeCase } from "./plausible-values.js";

/** The field stays unset; if it is required, it gets its type's zero. */
export const UNSET = Symbol("unset");

const FAILURE = /(^|_)(errs?|errors?|err(no|code|msg|str)|fail(s|ed|ures?)?|faults?|exceptions?|unreachable)(_|$)/;
const FAILURE_TYPE = /(^|_)(err|errors?|failure|fault|exception|problem)(_(info|details?|response))?$/;
const CODE =
  /^((status|result|ret|return|response|resp|reply|exit|rpc|grpc|biz)_?)?code$|^(ret|rc|(exit_|rpc_|grpc_)?status)$/;
const EXPLANATION =
  /^((status|result|ret|return|resp|debug)_?)?(message|msg|reason|details?|desc|description|text|info|retriable|retryable)$/;
const STATUS_NAME = /(^|_)(status|result|ret|code|base|header|meta|resp|response)(_|$)/;
const PAGE_AHEAD =
  /^next$|(^|_)next_?(\w*(token|cursor|marker|key|link|ur[li]|offset|id)|page(_\w+)?|start\w*|index|batch)$|(page|paging|pagination|continuation|continue)_?(token|key|cursor)$|(^|_)(cursor|continuation|continue|bookmark|scroll_id|last_evaluated_key|more_results)$|^(marker|after)$/;
const HAS_MORE = /^((has|have|is|will)_)?(more|next|truncated|continue)/;
const IS_LAST = /^(is_)?(last(_page)?|eof|end(_of_\w+)?|finished|exhausted|complete(d)?|no_more\w*)$/;
const PAGE_NUMBER = /^(page|(current|last)_page|page_(no|num|number|count)|(total|num)_pages?)$/;

const nameOf = (field: protobuf.Field): string => snakeCase(field.protoName);
const isMessage = (type: protobuf.Field["resolvedType"]): type is protobuf.Type => type !== null && "fields" in type;

/** A scalar's name, also inside a wrapper such as `Int32Value`; else `enum` or `message`. */
function kindOf({ resolvedType: type, type: scalar }: protobuf.Field): string {
  if (!isMessage(type)) return type ? "enum" : scalar;
  return /^\.google\.protobuf\.\w+Value$/.test(type.fullName) ? (type.fields.value?.type ?? "message") : "message";
}

const isInteger = (field: protobuf.Field): boolean => /(32|64)$/.test(kindOf(field));

/** A text called `code` may be a coupon's. In a status, or beside a message, it is not. */
function isCode(field: protobuf.Field): boolean {
  if (!CODE.test(nameOf(field)) || field.repeated) return false;
  if (isInteger(field) || (kindOf(field) === "enum" && nameOf(field) !== "status")) return true;
  const { name, fieldsArray } = field.parent as protobuf.Type;
  const isStatus = /(status|result)$/i.test(name) || fieldsArray.some((other) => /^(message|msg)$/.test(nameOf(other)));
  return kindOf(field) === "string" && nameOf(field) !== "status" && isStatus;
}

const tellsOfFailure = (field: protobuf.Field): boolean => isCode(field) || FAILURE.test(nameOf(field));

/** Whether a message has nothing but a code and what explains it. */
function isOnlyStatus({ fieldsArray }: protobuf.Type): boolean {
  return (
    fieldsArray.some(isCode) && fieldsArray.every((field) => tellsOfFailure(field) || EXPLANATION.test(nameOf(field)))
  );
}

function explainsCode(field: protobuf.Field): boolean {
  const message = field.parent as protobuf.Type;
  if (!EXPLANATION.test(nameOf(field))) return false;
  return /^(message|msg|reason)$|_/.test(nameOf(field)) ? message.fieldsArray.some(isCode) : isOnlyStatus(message);
}

function isFailureMessage(field: protobuf.Field): boolean {
  const type = field.resolvedType;
  if (!isMessage(type)) return false;
  if (type.fullName === ".google.rpc.Status" || FAILURE_TYPE.test(snakeCase(type.name))) return true;
  // Clients read a status that is always there, but take any other as a failure for being there at all.
  const isAlwaysThere = STATUS_NAME.test(nameOf(field)) && (field.partOf?.fieldsArray.length ?? 1) === 1;
  return isOnlyStatus(type) && !isAlwaysThere;
}

function decide(field: protobuf.Field): Json | typeof UNSET | undefined {
  const name = nameOf(field);
  const kind = kindOf(field);
  const isSingle = !field.repeated && !field.map;
  if (kind === "bool" && isSingle && IS_LAST.test(name)) return true;
  if (kind === "bool" && HAS_MORE.test(name)) return UNSET;
  if (isSingle && isInteger(field) && PAGE_NUMBER.test(name)) return 1;
  if (isSingle && isInteger(field) && /^http_(status|code|status_code)$/.test(name)) return 200;
  if (isSingle && kind === "string" && name === "status") return "OK";
  if (!(tellsOfFailure(field) || explainsCode(field) || PAGE_AHEAD.test(name) || isFailureMessage(field)))
    return undefined;
  // An enum's zero often means "unspecified", which is no success.
  const [healthy] = kind === "enum" && isSingle ? healthyValues(field.resolvedType as protobuf.Enum) : [];
  const isChoice = (field.partOf?.fieldsArray.length ?? 1) > 1;
  return healthy !== undefined && !isChoice ? healthy : UNSET;
}

const decisions = new WeakMap<protobuf.Field, ReturnType<typeof decide>>();

/** Undefined for a field that may hold anything. */
export function valueForSuccess(field: protobuf.Field): Json | typeof UNSET | undefined {
  if (!decisions.has(field)) decisions.set(field, decide(field));
  return decisions.get(field);
}
