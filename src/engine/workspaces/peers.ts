import type { Json } from "../../base/json.js";

/** What replicas say to each other. Each topic has one owner, which both asks and answers it. */
export type Topic = "broadcast" | "flush" | "follow" | "followed" | "logged" | "send" | "settings";

/**
 * The other servers on the same database. Nothing that must be exact rests on this alone: a replica that does not
 * answer in time is passed over.
 */
export interface Peers {
  /** Gives the answers of those that answered. */
  ask<Answer = Json>(topic: Topic, question: object): Promise<Answer[]>;
  /** How many are connected, whether they would answer or not. */
  count(): Promise<number>;
  answer<Question>(topic: Topic, handler: (question: Question) => unknown): void;
  /** Runs `listener` each time the connection to the others is made again, since messages may have been missed. */
  onReconnect(listener: () => void): void;
}

export const NO_PEERS: Peers = { ask: async () => [], count: async () => 0, answer() {}, onReconnect() {} };
