// Text that a pattern matches: a walk through its automaton, where chance takes the turns.
import { pick } from "../../base/plausible-texts.js";
import { type Instruction, OP, type Pattern } from "../../engine/conditions/pattern.js";
import type { Attempt } from "./proposals.js";

const STEPS_PER_STATE = 20;
/** A loop could end at once, but one letter makes a poor value. */
const USUAL_LENGTH = 8;

const codesOf = (text: string): number[] => Array.from(text, (character) => character.charCodeAt(0));
const PLAIN = codesOf("abcdefghijklmnopqrstuvwxyz0123456789");
const PRINTABLE = Array.from({ length: 94 }, (_, index) => 33 + index);
const CAPITALS = codesOf("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789");

interface Step {
  readonly at: number;
  readonly length: number;
  readonly before: Step | undefined;
}

/** Undefined if none has from `min` to `max` characters. Anchors and word boundaries are taken to hold. */
export function textMatching(pattern: Pattern, min: number, max: number, attempt: Attempt): string | undefined {
  const usual = Math.min(max, USUAL_LENGTH);
  const end = (usual > min ? walk(pattern, usual, max, attempt) : undefined) ?? walk(pattern, min, max, attempt);
  const characters: string[] = [];
  for (let step = end?.before; step; step = step.before) {
    const instruction = pattern.automaton.inst[step.at] as Instruction;
    if (instruction.op >= OP.rune) characters.push(characterFor(instruction, attempt));
  }
  return end && characters.reverse().join("");
}

/** It reaches each state at most once for each length. */
function walk(pattern: Pattern, min: number, max: number, { random, budget }: Attempt): Step | undefined {
  const { start, inst: instructions } = pattern.automaton;
  const longest = Math.min(max, min + instructions.length);
  const seen = new Set<number>();
  const pending: Step[] = [{ at: start, length: 0, before: undefined }];
  for (let step = pending.pop(); step; step = pending.pop()) {
    const { at, length } = step;
    budget.spend(STEPS_PER_STATE);
    if (length > longest || seen.size === seen.add(length * instructions.length + at).size) continue;
    const { op, out, arg, runes } = instructions[at] as Instruction;
    if (op === OP.match && length >= min) return step;
    if (op === OP.match || op === OP.fail || (op >= OP.rune && runes.length === 0)) continue;
    const ways = op !== OP.alt && op !== OP.altMatch ? [out] : random() < 0.5 ? [out, arg] : [arg, out];
    for (const way of ways) pending.push({ at: way, length: length + Number(op >= OP.rune), before: step });
  }
  return undefined;
}

/** `runes` is one character, or the ends of some ranges. */
function characterFor({ runes }: Instruction, { random, budget }: Attempt): string {
  if (runes.length === 1) return String.fromCodePoint(runes[0] as number);
  budget.spend(PRINTABLE.length);
  const isAllowed = (code: number): boolean => {
    let index = 0;
    while ((runes[index + 1] ?? Infinity) < code) index += 2;
    return (runes[index] ?? Infinity) <= code;
  };
  for (const codes of [PLAIN, CAPITALS, PRINTABLE]) {
    const allowed = codes.filter(isAllowed);
    if (allowed.some((code) => code > 57) || (allowed.length > 0 && codes !== PLAIN))
      return String.fromCodePoint(pick(random, allowed));
  }
  return String.fromCodePoint(runes[0] as number).toWellFormed();
}
