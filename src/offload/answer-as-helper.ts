import { writeFileSync } from "node:fs";
import { StubwireError } from "../base/errors.js";
import type { Outcome } from "./helper-pool.js";

/** Makes this process answer the questions of a `HelperPool`. It ends when the server does. */
export function answerAsHelper<Question>(answer: (question: Question) => unknown): void {
  // A terminal signals the whole group, and the server may still be finishing its calls.
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
  try {
    writeFileSync("/proc/self/oom_score_adj", "1000");
  } catch {
    // Only Linux can be told to end this process first when a container is full.
  }
  process.on("message", async (question: Question) => {
    let outcome: Outcome<unknown>;
    try {
      outcome = { value: await answer(question) };
    } catch (error) {
      outcome =
        error instanceof StubwireError
          ? { refusal: { ...error, message: error.message } }
          : { bug: String((error as Error).stack ?? error) };
    }
    process.send?.(outcome, undefined, undefined, () => {});
  });
}
