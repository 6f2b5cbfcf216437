import type { Budget } from "../../base/budget.js";
import { checkPart, invalid, messageOf } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import type { Random } from "../../base/random.js";
import { quote, shorten } from "../../base/wording.js";
import type { Metadata } from "../protocol/metadata.js";
import type { Shape } from "../protocol/shape.js";
import { celEnvironments, RANDOM_FUNCTIONS, running } from "./environment.js";
import { type Metered, meter } from "./meter.js";
import { fromCel, spendOn, toCel, WHOLE } from "./values.js";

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
}

/** What an expression can see. */
export interface ExpressionInput extends CallFacts {
  readonly callCount: number;
  readonly budget: Budget;
  readonly random: Random;
}

/** An expression failed for this input, as when it reads a field that the request lacks. */
export class ExpressionError extends Error {}

const MAX_SOURCE_LENGTH = 2000;

const summaryOf = (error: unknown): string => shorten((error as { summary?: string }).summary ?? messageOf(error), 200);

/** A checked CEL expression of bounded cost. It can compute, and do nothing else. */
export class Expression {
  readonly type: string;
  private readonly metered: Metered;
  private readonly program: (variables: object) => unknown;

  constructor(
    readonly source: string,
    private readonly requestShape: Shape,
    pointer: string,
  ) {
    if (source.length > MAX_SOURCE_LENGTH)
      throw invalid(`An expression can have at most ${MAX_SOURCE_LENGTH} characters`, pointer);
    const { users, metered } = celEnvironments();
    const { error, type = "dyn" } = users.check(source);
    if (error)
      throw invalid(
        `The expression ${quote(source)} is invalid at character ${(error.range?.start ?? 0) + 1}: ${summaryOf(error)}`,
        pointer,
      );
    const requests: Shape = { ...requestShape, zero: [], element: () => requestShape };
    const shapes = new Map([
      ["request", requestShape],
      ["requests", requests],
      ["history", requests],
    ]);
    this.type = type;
    this.metered = checkPart("invalid_request", pointer, () => meter(users.parse(source).ast, source, shapes));
    this.program = metered.parse(this.metered.source);
  }

  get usesCallCount(): boolean {
    return this.metered.names.has("call_count");
  }

  get usesChance(): boolean {
    return [...RANDOM_FUNCTIONS].some((name) => this.metered.names.has(name));
  }

  get readsRequest(): boolean {
    return this.metered.names.has("request") || this.metered.names.has("requests") || this.readsHistory;
  }

  get readsHistory(): boolean {
    return this.metered.names.has("history");
  }

  get usesDeadline(): boolean {
    return this.metered.names.has("deadline_ms");
  }

  /** Throws an {@link ExpressionError}, or the budget's refusal. */
  evaluate(input: ExpressionInput): Json {
    const { requests, history, metadata, callCount, budget, random } = input;
    if (this.readsHistory && !history)
      throw new ExpressionError("history lacks the messages that came before a mock read it");
    const { names, steps, usage } = this.metered;
    const read = (request: Json | undefined): unknown => toCel(request ?? {}, this.requestShape, usage, budget);
    budget.spend(steps);
    Object.assign(running, { budget, random });
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    try {
      const result = this.program({
        request: names.has("request") ? read(requests.at(-1)) : null,
        requests: names.has("requests") ? requests.map(read) : [],
        metadata: names.has("metadata") ? toCel(metadata, undefined, WHOLE, budget) : {},
        history: history && names.has("history") ? history.map(read) : [],
        message_index: BigInt(input.messageIndex),
        deadline_ms: input.deadlineMs === null ? null : BigInt(input.deadlineMs),
        call_count: BigInt(callCount),
        now: new Date(),
      });
      spendOn(result, budget);
      return fromCel(result);
    } catch (error) {
      // CEL wraps errors and may swallow them, so ask the budget itself.
      budget.spend(0);
      throw new ExpressionError(summaryOf(error));
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
  }
}
