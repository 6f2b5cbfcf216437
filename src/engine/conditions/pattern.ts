import type { RE2JS } from "re2js";
import type { Budget } from "../../base/budget.js";
import { invalid, messageOf } from "../../base/errors.js";
import { loadSync } from "../../base/package-files.js";
import { quote, shorten } from "../../base/wording.js";

const MAX_PATTERN_LENGTH = 1000;
const MAX_PROGRAM_SIZE = 5000;
const COMPILE_STEPS_PER_INSTRUCTION = 50;
/** What matching adds to a program, and leaves there. */
const MATCHER_BYTES_PER_INSTRUCTION = 100;

/** One of a program's states, as re2js has it. */
export interface Instruction {
  readonly op: number;
  readonly out: number;
  readonly arg: number;
  readonly runes: ArrayLike<number>;
}

/** The numbers that re2js gives the kinds of state. Those from `rune` on take a character. */
export const OP = {
  alt: 1,
  altMatch: 2,
  capture: 3,
  emptyWidth: 4,
  fail: 5,
  match: 6,
  nop: 7,
  rune: 8,
  oneRune: 9,
} as const;
const AT_START_OF_TEXT = 4;

/** Text that every match begins with. */
export interface Literal {
  readonly text: string;
  /** Whether a match can only be at the start. */
  readonly isAtStart: boolean;
}

/** A compiled pattern. All who use the same text share one, for as long as any of them keeps it. */
export class Pattern {
  readonly size: number;
  /** An estimate. */
  readonly memoryBytes: number;

  constructor(private readonly program: RE2JS) {
    this.size = program.programSize();
    this.memoryBytes = bytesReachedFrom(program) + this.size * MATCHER_BYTES_PER_INSTRUCTION;
  }

  /** For making up text that matches. */
  get automaton(): { readonly start: number; readonly inst: readonly Instruction[] } {
    return this.program.re2().prog;
  }

  /** What its states demand before they first branch. */
  get literal(): Literal | undefined {
    const { start, inst } = this.automaton;
    let [text, isAtStart] = ["", false];
    for (let state = inst[start]; state; state = inst[state.out]) {
      if (state.op === OP.oneRune) text += String.fromCodePoint(state.runes[0] as number);
      else if (state.op === OP.emptyWidth) isAtStart ||= text === "" && (state.arg & AT_START_OF_TEXT) !== 0;
      else if (state.op !== OP.capture && state.op !== OP.nop) break;
    }
    return text === "" ? undefined : { text, isAtStart };
  }

  /** For text that no caller chose. */
  matchesAll(text: string): boolean {
    return this.program.matches(text);
  }

  /** Whether it matches anywhere in the text, in time linear in the text. */
  matches(text: string, budget: Budget): boolean {
    budget.spend((text.length + 1) * this.size);
    // `test` would be a DFA, whose cache can grow by megabytes for each pattern.
    return this.program.matcher(text).find();
  }
}

/** Neither a pattern's length nor its program's says much: one Unicode class takes kilobytes, and may be copied. */
function bytesReachedFrom(root: object): number {
  const seen = new Set([root]);
  let bytes = 0;
  for (const object of seen) {
    if (ArrayBuffer.isView(object)) {
      bytes += 256 + object.byteLength;
      continue;
    }
    const members = Array.isArray(object)
      ? object
      : [...(object instanceof Map ? object.values() : Object.values(object))];
    bytes += 144 + 10 * members.length;
    for (const member of members) if (typeof member === "object" && member !== null) seen.add(member);
  }
  return bytes;
}

const shared = new Map<string, WeakRef<Pattern>>();
const cleanup = new FinalizationRegistry((source: string) => {
  if (!shared.get(source)?.deref()) shared.delete(source);
});
let gathered: Pattern[] | undefined;

/** Throws unless the pattern is RE2 syntax of a bounded size. */
export function compilePattern(source: string, pointer?: string): Pattern {
  const pattern = shared.get(source)?.deref() ?? compileAnew(source, pointer);
  gathered?.push(pattern);
  return pattern;
}

function compileAnew(source: string, pointer: string | undefined): Pattern {
  if (source.length > MAX_PATTERN_LENGTH)
    throw invalid(`A pattern can have at most ${MAX_PATTERN_LENGTH} characters`, pointer);
  let program: RE2JS;
  try {
    program = (loadSync("re2js") as typeof import("re2js")).RE2JS.compile(source);
  } catch (error) {
    const hint = "Patterns are RE2, which has no look-around and no back-references";
    throw invalid(`The pattern ${quote(source)} is invalid (${shorten(messageOf(error), 150)}). ${hint}`, pointer);
  }
  if (program.programSize() > MAX_PROGRAM_SIZE)
    throw invalid(`The pattern ${quote(source)} repeats too much; use smaller counts`, pointer);
  const pattern = new Pattern(program);
  shared.set(source, new WeakRef(pattern));
  cleanup.register(pattern, source);
  return pattern;
}

/** Runs `work`, and adds the patterns that it compiles to `found`. */
export function gatherPatterns<T>(found: Pattern[], work: () => T): T {
  const outer = gathered;
  gathered = found;
  try {
    return work();
  } finally {
    gathered = outer;
  }
}

const paidFor = new WeakMap<Budget, Map<string, Pattern>>();

/** For a pattern that an expression computes. Each call pays for compiling it, so that no other call has a say. */
export function computedPattern(source: string, budget: Budget): Pattern {
  let pattern = paidFor.get(budget)?.get(source);
  if (pattern) return pattern;
  pattern = compilePattern(source);
  budget.spend((pattern.size + source.length) * COMPILE_STEPS_PER_INSTRUCTION + pattern.memoryBytes);
  takeAsPaid(source, pattern, budget);
  return pattern;
}

/** Makes a computed pattern free for this budget, as it should be when its owner keeps it compiled. */
export function takeAsPaid(source: string, pattern: Pattern, budget: Budget): void {
  paidFor.set(budget, (paidFor.get(budget) ?? new Map()).set(source, pattern));
}
