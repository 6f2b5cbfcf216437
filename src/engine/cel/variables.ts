// What an expression can name. A variable is read only if an evaluation reaches it, and then once.
import type { Budget } from "../../base/budget.js";
import type { Json } from "../../base/json.js";
import type { Random } from "../../base/random.js";
import type { DataDraft } from "../data/draft.js";
import type { Metadata } from "../protocol/metadata.js";
import { ANY_SHAPE, type Shape } from "../protocol/shape.js";
import { firm, type Known, ofShape } from "./known.js";
import { CollectionsView } from "./values/data-view.js";
import { fromJson } from "./values/from-json.js";
import { Timestamp } from "./values/time.js";
import type { Value } from "./values/value.js";

/** What conditions and expressions know of a call. */
export interface CallFacts {
  readonly metadata: Metadata;
  /** All the messages of a client stream; for any other call, the one that is to be answered. */
  readonly requests: Json[];
  /** All the messages so far. Undefined if the earlier ones were not kept, since no mock read them then. */
  readonly history: Json[] | undefined;
  /** The place of the last request in its call. In the template of a server stream, that of the response. */
  readonly messageIndex: number;
  /** The time that the caller allowed. */
  readonly deadlineMs: number | null;
  /** Set inside the transaction that chooses a stateful mock. */
  readonly data?: DataDraft;
  /** Set with `data`: such an expression may be started again, and must then ask for the same keys. */
  readonly nowMs?: number;
}

/** What an expression can see. */
export interface ExpressionInput extends CallFacts {
  readonly callCount: number;
  readonly budget: Budget;
  readonly random: Random;
  /** The value of the last `put`. */
  readonly saved?: Json;
}

export interface Variable extends Known {
  /** Must be quick. For something large, give a `CelMap` or a `LazyList` that fetches a part when it is asked for. */
  read(input: ExpressionInput): Value;
}

const byShape = new WeakMap<Shape, ReadonlyMap<string, Variable>>();

export function variablesFor(requestShape: Shape): ReadonlyMap<string, Variable> {
  const variables = byShape.get(requestShape) ?? new Map(Object.entries(declare(requestShape)));
  byShape.set(requestShape, variables);
  return variables;
}

function declare(request: Shape): Record<string, Variable> {
  const list: Shape = { ...ANY_SHAPE, declared: { kind: "list", element: request } };
  const messages: Known = { ...ofShape(list, true), isFirm: true };
  return {
    request: {
      ...ofShape(request, true),
      read: ({ requests }) => fromJson(requests.at(-1) ?? request.unset ?? {}, request),
    },
    requests: { ...messages, read: ({ requests }) => fromJson(requests, list) },
    history: { ...messages, read: ({ history }) => fromJson(history ?? [], list) },
    metadata: { ...firm("map"), read: ({ metadata }) => fromJson(metadata) },
    message_index: { ...firm("int"), read: ({ messageIndex }) => BigInt(messageIndex) },
    deadline_ms: { read: ({ deadlineMs }) => (deadlineMs === null ? null : BigInt(deadlineMs)) },
    call_count: { ...firm("int"), read: ({ callCount }) => BigInt(callCount) },
    now: { ...firm("timestamp"), read: ({ nowMs = Date.now() }) => Timestamp.ofMilliseconds(nowMs) },
    data: { ...firm("map"), read: ({ data }) => new CollectionsView(data as DataDraft) },
    saved: { read: ({ saved = null }) => fromJson(saved) },
  };
}
