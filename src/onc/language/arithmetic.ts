// C's integer expressions, for `#if` and for constants.
import { quote } from "../../base/wording.js";
import { problemAt, type Token } from "./place.js";

type Operation = (left: bigint, right: bigint) => bigint | boolean;

/** From the loosest to the tightest. */
const OPERATIONS: readonly Record<string, Operation>[] = [
  { "||": (a, b) => a !== 0n || b !== 0n },
  { "&&": (a, b) => a !== 0n && b !== 0n },
  { "|": (a, b) => a | b },
  { "&": (a, b) => a & b },
  { "==": (a, b) => a === b, "!=": (a, b) => a !== b },
  { "<": (a, b) => a < b, ">": (a, b) => a > b, "<=": (a, b) => a <= b, ">=": (a, b) => a >= b },
  { "<<": (a, b) => a << (b & 63n), ">>": (a, b) => a >> (b & 63n) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => (b === 0n ? 0n : a / b), "%": (a, b) => (b === 0n ? 0n : a % b) },
];
const LEVELS = OPERATIONS.map((level) => new Map(Object.entries(level)));

const MAX_TOKENS = 200;

function numberOf(token: Token): bigint {
  const [, digits] = /^(0x[\da-f]{1,16}|0[0-7]{0,22}|[1-9]\d{0,19})[ul]{0,3}$/i.exec(token.text) ?? [];
  if (digits === undefined) throw problemAt(token, `${quote(token.text)} is not a number`);
  return BigInt(digits.replace(/^0(?=\d)/, "0o"));
}

/** `near` is blamed if the expression is empty. */
export function evaluate(tokens: readonly Token[], near: Token, valueFor: (name: Token) => bigint): bigint {
  if (tokens.length > MAX_TOKENS) throw problemAt(near, "This expression is too long");
  let index = 0;

  function operand(): bigint {
    const token = tokens[index++];
    if (!token) throw problemAt(tokens.at(-1) ?? near, "A number is missing here");
    if (token.text === "-") return -operand();
    if (token.text === "~") return ~operand();
    if (token.text === "!") return BigInt(operand() === 0n);
    if (token.text !== "(") return /^[a-z_]/i.test(token.text) ? valueFor(token) : numberOf(token);
    const value = level(0);
    if (tokens[index++]?.text !== ")") throw problemAt(token, 'This "(" has no ")"');
    return value;
  }

  function level(depth: number): bigint {
    const operations = LEVELS[depth];
    if (!operations) return operand();
    let value = level(depth + 1);
    for (let next = operations.get(tokens[index]?.text ?? ""); next; next = operations.get(tokens[index]?.text ?? "")) {
      index++;
      value = BigInt.asIntN(66, BigInt(next(value, level(depth + 1))));
    }
    return value;
  }

  const value = level(0);
  const extra = tokens[index];
  if (extra) throw problemAt(extra, `Expected the end of the number, but found ${quote(extra.text)}`);
  return value;
}
