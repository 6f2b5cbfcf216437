import type { Budget } from "../../base/budget.js";
import type { Json } from "../../base/json.js";
import { compareRank, type Mock } from "./mock.js";

/** The mocks that may take a call of one method. */
export interface Candidates {
  readonly all: Iterable<Mock>;
  /** Whether any of them looks at the messages of a call. */
  readonly readsRequests: boolean;
  /** Whether any of them looks at the earlier messages of a bidirectional call. */
  readonly readsHistory: boolean;
  /** Whether any of them makes up its reply. */
  readonly generates: boolean;
  /** Whether any of them is a proxy; and whether all are. */
  readonly hasProxy: boolean;
  readonly hasOnlyProxies: boolean;
  /** The highest-ranked mock that `accepts` takes, of those whose equalities some request could meet. */
  best(requests: readonly Json[], budget: Budget, accepts: (mock: Mock) => boolean): Mock | undefined;
  /** Mocks worth comparing with a request that missed. */
  nearby(request: Json): Iterable<Mock>;
}

/** A method's own mocks together with the wildcards that cover it. */
export function combine(parts: readonly Candidates[]): Candidates {
  return {
    get all() {
      return parts.flatMap(({ all }) => [...all]);
    },
    readsRequests: parts.some(({ readsRequests }) => readsRequests),
    readsHistory: parts.some(({ readsHistory }) => readsHistory),
    generates: parts.some(({ generates }) => generates),
    hasProxy: parts.some(({ hasProxy }) => hasProxy),
    hasOnlyProxies: parts.every(({ hasOnlyProxies }) => hasOnlyProxies),
    best: (requests, budget, accepts) =>
      parts
        .flatMap((part) => part.best(requests, budget, accepts) ?? [])
        .sort(compareRank)
        .at(-1),
    *nearby(request) {
      for (const part of parts) yield* part.nearby(request);
    },
  };
}
