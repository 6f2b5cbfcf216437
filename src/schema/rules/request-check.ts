// The verdict on a request, as the error that its caller gets.
import type protobuf from "protobufjs";
import { Budget } from "../../base/budget.js";
import { ownStatus, StubwireError } from "../../base/errors.js";
import type { Json, JsonObject } from "../../base/json.js";
import { type Limits, overLimit } from "../../base/limits.js";
import { mapInSlices, Pacer } from "../../base/scheduling.js";
import { Code } from "../../base/status.js";
import { counted } from "../../base/wording.js";
import type { Rejection, RequestCheck } from "../../engine/protocol/codec.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import { Inspection, type Violation } from "./inspection.js";
import { pathText } from "./paths.js";
import { BrokenRule, type MessageRules } from "./rule.js";
import { type Rulebook, rulebookFor } from "./rulebook.js";

const checks = new WeakMap<Rulebook, Promise<RequestCheck | undefined>>();

/** Undefined if neither the type nor any message inside it has a rule. */
export function requestCheck(types: TypeRegistry, type: protobuf.Type): Promise<RequestCheck | undefined> {
  const book = rulebookFor(types, type);
  const check = checks.get(book) ?? prepare(book);
  checks.set(book, check);
  return check;
}

/** Every rule within reach is compiled first, so that a broken one is reported whatever a request holds. */
async function prepare(book: Rulebook): Promise<RequestCheck | undefined> {
  const holders = new Map<protobuf.Type, protobuf.Type[]>([[book.top, []]]);
  const withRules = new Set<protobuf.Type>();
  const pacer = new Pacer(true);
  for (const type of holders.keys()) {
    await mapInSlices(book.compile(type), () => {}, pacer);
    const compiled = book.of(type);
    if (compiled instanceof BrokenRule) return () => ownStatus(Code.INTERNAL, compiled.message);
    if (compiled.rules.length + compiled.choices.length > 0) withRules.add(type);
    for (const { inner, hasRules } of compiled.fields.values()) {
      if (hasRules) withRules.add(type);
      if (inner && !holders.has(inner)) holders.set(inner, []);
      if (inner) holders.get(inner)?.push(type);
    }
  }
  for (const type of withRules) for (const holder of holders.get(type) ?? []) withRules.add(holder);
  const messages = new Map([...withRules].map((type) => [type, book.of(type) as MessageRules]));
  return messages.size === 0 ? undefined : (request, limits) => verdict(book, messages, request, limits);
}

function verdict(
  { types, top }: Rulebook,
  messages: ReadonlyMap<protobuf.Type, MessageRules>,
  request: Json,
  limits: Limits,
): Rejection | undefined {
  const inspection = new Inspection(types, new Budget(limits), messages);
  try {
    inspection.message(top, request as JsonObject);
  } catch (error) {
    if (error instanceof BrokenRule) return ownStatus(Code.INTERNAL, error.message);
    if (!(error instanceof StubwireError) || error.code !== "limit_exceeded") throw error;
    const subject = "The request's buf.validate rules need too much work";
    return ownStatus(Code.RESOURCE_EXHAUSTED, overLimit(limits, "maxSteps", subject));
  }
  const { violations, count } = inspection;
  if (count === 0) return undefined;
  const lines = violations.map(({ field, id, message, isForKey }) => {
    const place = field.length > 0 ? `${pathText(field)}${isForKey ? " (its key)" : ""}: ` : "";
    return `${place}${message}${id ? ` [${id}]` : ""}`;
  });
  return {
    ...ownStatus(
      Code.INVALID_ARGUMENT,
      `The request breaks ${counted(count, "buf.validate rule")}: ${lines.join("; ")}`,
    ),
    details: detailsOf(violations.map((violation) => violationJson(types, violation))),
  };
}

function* detailsOf(violations: readonly JsonObject[]): Iterable<JsonObject[]> {
  for (let count = violations.length; count > 0; count = Math.floor(count * 0.75))
    yield [{ "@type": "buf.validate.Violations", violations: violations.slice(0, count) }];
}

/** By their numbers, since a schema may bring an early validate.proto, where they have other names or are missing. */
function violationJson(types: TypeRegistry, { field, rule, id, message, isForKey }: Violation): JsonObject {
  const fields = types.find("buf.validate.Violation")?.type.fieldsById ?? {};
  const members: [number: number, value: Json][] = [
    [1, pathText(field)],
    [5, field.length > 0 && { elements: [...field] }],
    [6, rule.length > 0 && { elements: [...rule] }],
    [2, id],
    [3, message],
    [4, isForKey],
  ];
  return Object.fromEntries(
    members.flatMap(([number, value]) => (value && fields[number] ? [[fields[number].protoName, value]] : [])),
  );
}
