import type { RE2JS } from "re2js";
import { loadSync } from "../../package-files.js";
import type { Budget } from "../budget.js";
import { invalid, messageOf } from "../errors.js";
import { quote, shorten } from "../text.js";

const MAX_PATTERN_LENGTH = 1000;
const MAX_PROGRAM_SIZE = 5000;
const COMPILE_STEPS_PER_INSTRUCTION = 50;

// A short pattern can make a large program, so programs live in one bounded cache and not in their mocks.
const MAX_CACHED_INSTRUCTIONS = 500_000;
const programs = new Map<string, RE2JS>();
let cachedInstructions = 0;

/** Throws unless the pattern is RE2 syntax of a bounded size. */
export function compilePattern(pattern: string, pointer?: string, budget?: Budget): RE2JS {
  const cached = programs.get(pattern);
  if (cached) return cached;
  if (pattern.length > MAX_PATTERN_LENGTH)
    throw invalid(`A pattern can have at most ${MAX_PATTERN_LENGTH} characters`, pointer);
  let program: RE2JS;
  try {
    program = (loadSync("re2js") as typeof import("re2js")).RE2JS.compile(pattern);
  } catch (error) {
    const hint = "Patterns are RE2, which has no look-around and no back-references";
    throw invalid(`The pattern ${quote(pattern)} is invalid (${shorten(messageOf(error), 150)}). ${hint}`, pointer);
  }
  const size = program.programSize();
  budget?.spend((size + pattern.length) * COMPILE_STEPS_PER_INSTRUCTION);
  if (size > MAX_PROGRAM_SIZE)
    throw invalid(`The pattern ${quote(pattern)} repeats too much; use smaller counts`, pointer);
  programs.set(pattern, program);
  cachedInstructions += size;
  for (const [oldest, evicted] of programs) {
    if (cachedInstructions <= MAX_CACHED_INSTRUCTIONS) break;
    programs.delete(oldest);
    cachedInstructions -= evicted.programSize();
  }
  return program;
}

/** Whether the pattern matches anywhere in the text, in time linear in the text. */
export function matchesPattern(pattern: string, text: string, budget: Budget): boolean {
  const program = compilePattern(pattern, undefined, budget);
  budget.spend((text.length + 1) * program.programSize());
  // `test` would be a DFA, whose cache can grow by megabytes for each pattern.
  return program.matcher(text).find();
}
