// cel-js reads the syntax. Its checker and its evaluator are not used.
import type { ASTNode, Environment } from "@marcbachmann/cel-js";
import { loadSync } from "../../base/package-files.js";
import { Uint, type Value } from "./values/value.js";

export type Node = ASTNode;

/** Why an expression cannot be accepted, and the offset in its text where the cause starts. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

let parser: Environment | undefined;

/** Throws a {@link Refusal}. */
export function parse(source: string): Node {
  parser ??= new (loadSync("@marcbachmann/cel-js") as typeof import("@marcbachmann/cel-js")).Environment({
    enableOptionalTypes: true,
    limits: { maxAstNodes: 500, maxDepth: 40 },
  });
  try {
    return parser.parse(source).ast;
  } catch (error) {
    const { summary, message, range } = error as Error & { summary?: string; range?: { start: number } };
    throw new Refusal(summary ?? message, range?.start ?? 0);
  }
}

/** The value of a literal, given what the parser made of it and how it was written. */
export function literalValue(parsed: unknown, written: string): Value {
  if (typeof parsed !== "object" || parsed === null) return parsed as Value;
  if (!(parsed instanceof Uint8Array)) return new Uint(parsed.valueOf() as bigint);
  // The parser cuts each character to one byte, where CEL means its UTF-8.
  const escaped = written.replace(/\P{ASCII}+/gu, (text) => Buffer.from(text).toString("hex").replace(/../g, "\\x$&"));
  return escaped === written ? parsed : (parse(escaped).args as Uint8Array);
}
