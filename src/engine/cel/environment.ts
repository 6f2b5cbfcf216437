import type { Environment } from "@marcbachmann/cel-js";
import type { Budget } from "../../base/budget.js";
import { sizeOf } from "../../base/json.js";
import { loadSync } from "../../base/package-files.js";
import { type Random, randomInteger, randomUuid } from "../../base/random.js";
import { compilePattern, computedPattern } from "../conditions/pattern.js";
import { hasField, spendOn } from "./values.js";

/** What the functions below work with. Evaluation is synchronous, so one slot serves every expression. */
export const running = {} as { budget: Budget; random: Random };

export const RANDOM_FUNCTIONS = new Set(["uuid", "random", "random_int", "random_item"]);

const VARIABLES = {
  request: "dyn",
  requests: "list",
  history: "list",
  message_index: "int",
  deadline_ms: "dyn",
  metadata: "map",
  call_count: "int",
  now: "google.protobuf.Timestamp",
};

const MAX_PARSED_LENGTH = 40;
const RANDOM_STEPS = 200;

function draw(): Random {
  running.budget.spend(RANDOM_STEPS);
  return running.random;
}

function addHelpers(environment: Environment): void {
  environment
    .registerFunction("uuid(): string", () => randomUuid(draw()))
    .registerFunction("random(): double", () => draw()())
    .registerFunction("random_int(dyn, dyn): int", (min, max) =>
      BigInt(randomInteger(draw(), Number(min), Number(max))),
    )
    .registerFunction("random_item(list): dyn", (items) => items[randomInteger(draw(), 0, items.length - 1)] ?? null)
    .registerFunction("string.upper(): string", (text) => text.toUpperCase())
    .registerFunction("string.lower(): string", (text) => text.toLowerCase())
    .registerFunction("string.replace(string, string): string", (text, from, to) => {
      const parts = text.split(from);
      running.budget.spend(parts.length * sizeOf(to));
      return parts.join(to);
    })
    .registerFunction("string(google.protobuf.Timestamp): string", (time) => time.toISOString())
    .registerFunction("int(google.protobuf.Timestamp): int", (time) => BigInt(Math.floor(time.getTime() / 1000)))
    .registerFunction("matches(string, string): bool", (text, pattern) =>
      computedPattern(pattern, running.budget).matches(text, running.budget),
    );
}

/** Every number in a Struct is a double, and people write `request.page + 1`. */
function addMixedArithmetic(environment: Environment): void {
  const operations: Record<string, (left: number, right: number) => number> = {
    "+": (left, right) => left + right,
    "-": (left, right) => left - right,
    "*": (left, right) => left * right,
    "/": (left, right) => left / right,
    "%": (left, right) => left % right,
  };
  for (const [sign, operate] of Object.entries(operations)) {
    for (const signature of [`double ${sign} int: double`, `int ${sign} double: double`]) {
      environment.registerOperator(signature, (left, right) => operate(Number(left), Number(right)));
    }
  }
  environment.registerOperator("double % double: double", (left, right) => left % right);
}

/** The functions that `meter.ts` writes into an expression. */
function addMeters(environment: Environment): void {
  const meter = (signature: string, charge: (...args: never[]) => void): void => {
    environment.registerFunction(signature, (...args) => {
      charge(...(args as never[]));
      return args[0];
    });
  };
  meter("_read(dyn): dyn", (value) => spendOn(value, running.budget));
  meter("_loop(dyn, int): dyn", (items: unknown, steps: bigint) => {
    const count = items instanceof Map ? items.size : Object.keys(items as object).length;
    running.budget.spend(count * Number(steps));
  });
  meter("_search(dyn, dyn): dyn", (text, part) => {
    running.budget.spend(spendOn(text, running.budget) * (4 + spendOn(part, running.budget)));
  });
  meter("_parse(dyn): dyn", (text: unknown) => {
    if (typeof text !== "string") return;
    if (text.length > MAX_PARSED_LENGTH)
      throw new Error(`Text of over ${MAX_PARSED_LENGTH} characters cannot be converted`);
    running.budget.spend(text.length ** 3 / 8);
  });
  // The expression keeps the pattern, so this only looks it up.
  environment.registerFunction("_matches(string, string): bool", (text, pattern) =>
    compilePattern(pattern).matches(text, running.budget),
  );
  environment.registerFunction("_has(dyn, string): bool", hasField);
}

let environments: { users: Environment; metered: Environment } | undefined;

/** `users` checks what people write; `metered` runs it once it is rewritten. */
export function celEnvironments(): { users: Environment; metered: Environment } {
  if (environments) return environments;
  const cel: typeof import("@marcbachmann/cel-js") = loadSync("@marcbachmann/cel-js");
  const users = new cel.Environment({
    homogeneousAggregateLiterals: false,
    limits: { maxAstNodes: 500, maxDepth: 40 },
  });
  for (const [name, type] of Object.entries(VARIABLES)) users.registerVariable(name, type);
  addHelpers(users);
  addMixedArithmetic(users);
  const metered = users.clone({ limits: { maxAstNodes: 10_000, maxDepth: 5000 } });
  addMeters(metered);
  environments = { users, metered };
  return environments;
}
