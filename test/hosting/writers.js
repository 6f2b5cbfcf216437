import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";

const WRITERS = 4;
const MAX_WRITES = 5000;
const PAUSE_AFTER_REFUSAL_MS = 20;

export const NUMBERED = "/a.S/Numbered";

/** Adds numbered mocks to a workspace, several at a time, until stopped or {@link MAX_WRITES} were tried. */
export function startWriters(workspace) {
  const acknowledged = [];
  const refusals = [];
  let tried = 0;
  let isStopped = false;
  async function write() {
    while (!isStopped && tried < MAX_WRITES) {
      const n = tried++;
      const reply = await workspace.post("/mocks", { method: NUMBERED, match_conditions: { n }, response: { n } });
      if (reply.status === 201) acknowledged.push(n);
      else refusals.push(reply);
      if (reply.status !== 201) await sleep(PAUSE_AFTER_REFUSAL_MS);
    }
  }
  const writing = Promise.all(Array.from({ length: WRITERS }, write));
  return {
    acknowledged,
    refusals,
    untilAcknowledged(more) {
      const target = acknowledged.length + more;
      return expect.poll(() => acknowledged.length).toBeGreaterThanOrEqual(target);
    },
    stop() {
      isStopped = true;
      return writing;
    },
  };
}

export async function expectAllServed(workspace, numbers) {
  const outcomes = await Promise.all(numbers.map((n) => workspace.call(NUMBERED, { n })));
  expect(outcomes.map(({ response, message }) => response?.n ?? message)).toEqual(numbers);
}
