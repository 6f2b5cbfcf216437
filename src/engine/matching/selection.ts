import type { Mock } from "../mocks/mock.js";
import { Evaluation } from "./condition.js";
import type { CallFacts } from "./matcher.js";
import type { MockIndex } from "./mock-index.js";

/** A moment in a call at which a mock is chosen. */
export interface Occasion extends CallFacts {
  /** `open`: a bidirectional call has begun. `unreadable`: what came could not be decoded. */
  readonly moment: "open" | "request" | "unreadable";
}

/** Whether a mock is of the sort that can answer at this moment, whatever its conditions. */
export function isFor(mock: Mock, { moment }: Occasion): boolean {
  if ((mock.spec.on_open ?? false) !== (moment === "open")) return false;
  return (
    moment !== "unreadable" ||
    (!mock.matcher.readsRequest && mock.reply.error !== undefined && mock.reply.messages.length === 0)
  );
}

export function selectMock(index: MockIndex, occasion: Occasion): Mock | undefined {
  const evaluation = new Evaluation();
  return index.best(occasion.requests, (mock) => isFor(mock, occasion) && mock.matcher.holds(occasion, evaluation));
}
