// A wildcard mock covers methods of every type, so it may say nothing that depends on one.

import { invalid } from "../../base/errors.js";
import { isWarningWanted, warn } from "../../base/warn.js";
import type { MethodTypes } from "../protocol/catalog.js";
import { emulationOf } from "../protocol/codec.js";
import { isWildcard } from "../protocol/protocol.js";
import { RepliesSpec } from "../replies/reply-plan.js";
import { STEP_KINDS } from "../replies/step-kinds.js";
import type { ReplyTarget } from "../replies/steps/step.js";
import type { Matcher } from "./matcher.js";
import type { MockSpec } from "./mock-spec.js";

const TYPED_KEYS = STEP_KINDS.flatMap(({ typedKeys = [] }) => typedKeys);
const RULE =
  "Only a proxy, or a reply that needs no message type (an error, a delay, a fault, generate or emulate), can have a wildcard";

/** Checks a wildcard mock, and gives the stand-in for a method that its replies are checked against. */
export function wildcardTarget(spec: MockSpec, matcher: Matcher, target: ReplyTarget): ReplyTarget {
  if (matcher.readsRequest)
    throw invalid("A wildcard covers messages of any type, so it can match only metadata", "/method");
  if (!Object.keys(RepliesSpec.properties).some((key) => key in spec)) throw invalid(RULE, "/method");
  const replies = [spec, ...(spec.sequence ?? [])];
  for (const [index, reply] of replies.entries()) {
    const typed = TYPED_KEYS.find((key) => key in reply);
    if (typed && !spec.proxy)
      throw invalid(`${RULE}; leave out ${typed}`, `${index > 0 ? `/sequence/${index - 1}` : ""}/${typed}`);
  }
  if (isWarningWanted() && replies.some(({ generate }) => generate) && declaredUnder(spec.method, target).next().done)
    warn(`generate needs a schema, and none declares a method that ${spec.method} covers`, "/method");
  return { ...target, codec: { ...target.codec, generate: () => target.codec.emptyResponse } };
}

function* declaredUnder(wildcard: string, { catalog, protocol }: MethodTypes): Generator<string> {
  for (const method of catalog.methods()) if (protocol.wildcardsOver?.(method).includes(wildcard)) yield method;
}

/** To look at more could hold up other workspaces, for the sake of a warning. */
const MAX_METHODS_TRIED = 200;

/** For a wildcard or for one method. */
export function warnOfNothingToEmulate(name: string, types: MethodTypes): void {
  const reasons: string[] = [];
  for (const method of isWildcard(name) ? declaredUnder(name, types) : [name]) {
    const emulation = emulationOf(types.catalog.codec(method));
    if (!("whyNot" in emulation) || reasons.push(`${method}: ${emulation.whyNot}`) > MAX_METHODS_TRIED) return;
  }
  const why = reasons[0] ? `As for ${reasons[0]}` : "No schema declares a method that it covers";
  warn(`This mock has nothing to emulate. ${why}`, "/emulate");
}
