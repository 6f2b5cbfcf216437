import { StubwireError } from "./errors.js";
import { type Limits, overLimit } from "./limits.js";

/**
 * Bounds the work that conditions, patterns and expressions may do for one call. It counts steps and not time, so
 * the verdict is the same on every machine. A step is about what one simple comparison costs.
 */
export class Budget {
  private stepsLeft: number;
  private refusal: StubwireError | undefined;

  constructor(
    private readonly limits: Limits,
    calls = 1,
    private readonly whole?: Budget,
  ) {
    this.stepsLeft = limits.maxSteps * calls;
  }

  /** A part of this budget, so that no one piece of a long job holds the event loop longer than a call could. */
  forOneCall(): Budget {
    return new Budget(this.limits, 1, this);
  }

  /** Whether so much is spent that others should have a turn before more work. */
  get isMuchSpent(): boolean {
    return this.stepsLeft < this.limits.maxSteps * 0.9;
  }

  /** Throws once the budget is used up, and on every use after that. */
  spend(steps: number): void {
    this.whole?.spend(steps);
    this.stepsLeft -= steps;
    if (this.stepsLeft >= 0) return;
    const subject = "The conditions, patterns, expressions and records of this call need too much work";
    this.refusal ??= new StubwireError("limit_exceeded", overLimit(this.limits, "maxSteps", subject));
    throw this.refusal;
  }
}
