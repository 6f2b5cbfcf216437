// What the log may lack, so that a verdict on it is uncertain.

const DOUBTS = {
  dropped: "the log has dropped its oldest calls (--max-log-calls, --max-log-bytes)",
  cut: "the log has only a part of a large message or a long stream (--max-logged-message-bytes, --max-log-bytes)",
  gap: "a server that took this workspace's calls has crashed or does not answer, so some may be missing until a reset",
  interrupted: "a call was open on a server that crashed or does not answer, so its last messages may be missing",
  undecoded: "a request could not be decoded; upload its schema",
};

export type Doubt = keyof typeof DOUBTS;

export function becauseOf(doubts: Iterable<Doubt>): string {
  return `The answer is uncertain, because ${Array.from(doubts, (doubt) => DOUBTS[doubt]).join("; and ")}`;
}
