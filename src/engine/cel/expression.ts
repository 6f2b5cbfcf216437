import { checkPart, invalid } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { quote, shorten } from "../../base/wording.js";
import type { Shape } from "../protocol/shape.js";
import { compileProgram, type Program } from "./compile.js";
import { RANDOM_FUNCTIONS } from "./functions/chance.js";
import { Refusal } from "./parse.js";
import { Failure } from "./values/failure.js";
import { toJson } from "./values/to-json.js";
import { type ExpressionInput, type Variable, variablesFor } from "./variables.js";

export type { CallFacts, ExpressionInput } from "./variables.js";

/** An expression failed for this input, as when it reads a field that the request lacks. */
export class ExpressionError extends Error {}

const MAX_SOURCE_LENGTH = 2000;
const MAX_REASON_LENGTH = 200;
const STEPS_PER_FAILURE = 250;

/** A checked CEL expression of bounded cost. It can compute, and do nothing else. */
export class Expression {
  private readonly variables: ReadonlyMap<string, Variable>;
  private readonly program: Program;

  constructor(
    readonly source: string,
    requestShape: Shape,
    readonly pointer: string,
  ) {
    if (source.length > MAX_SOURCE_LENGTH)
      throw invalid(`An expression can have at most ${MAX_SOURCE_LENGTH} characters`, pointer);
    this.variables = variablesFor(requestShape);
    try {
      this.program = checkPart("invalid_request", pointer, () => compileProgram(source, this.variables));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const reason = shorten(error.message, 2 * MAX_REASON_LENGTH);
      throw invalid(`The expression ${quote(source)} is invalid at character ${error.offset + 1}: ${reason}`, pointer);
    }
  }

  /** `dyn` unless the expression alone decides it. */
  get type(): string {
    return this.program.type;
  }

  get usesCallCount(): boolean {
    return this.program.names.has("call_count");
  }

  get usesChance(): boolean {
    return RANDOM_FUNCTIONS.some((name) => this.program.names.has(name));
  }

  get readsRequest(): boolean {
    return this.program.names.has("request") || this.program.names.has("requests") || this.readsHistory;
  }

  get readsHistory(): boolean {
    return this.program.names.has("history");
  }

  get readsData(): boolean {
    return this.program.names.has("data");
  }

  get readsSaved(): boolean {
    return this.program.names.has("saved");
  }

  get usesDeadline(): boolean {
    return this.program.names.has("deadline_ms");
  }

  /** Throws an {@link ExpressionError}, or the budget's refusal. */
  evaluate(input: ExpressionInput): Json {
    const { budget, random } = input;
    if (this.readsHistory && !input.history)
      throw new ExpressionError("history lacks the messages that came before a mock read it");
    const readVariable = (name: string) => (this.variables.get(name) as Variable).read(input);
    try {
      return toJson(this.program.evaluate({ budget, random, slots: [], readVariable }), budget);
    } catch (error) {
      // With a very large budget, a text or a list can outgrow what JavaScript allows.
      if (!(error instanceof Failure || error instanceof RangeError)) throw error;
      budget.spend(STEPS_PER_FAILURE);
      throw withoutStack(shorten(error.message, MAX_REASON_LENGTH));
    }
  }
}

/** Many mocks may fail for one call, and a stack trace is slow to make. */
function withoutStack(message: string): ExpressionError {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  const error = new ExpressionError(message);
  Error.stackTraceLimit = stackTraceLimit;
  return error;
}
