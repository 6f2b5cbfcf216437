// Fails the type check when the SDK's public types and the API's schemas drift apart.
import type { LogEntry } from "../engine/calls/log-entry.js";
import type { MockSpec } from "../engine/mocks/mock-spec.js";
import type { LoggedCall, StoredMock } from "./types.js";

type KeysInOnlyOne<A, B> = Exclude<keyof A, keyof B> | Exclude<keyof B, keyof A>;
type None<Keys extends never> = Keys;

export type MockKeysAgree = None<KeysInOnlyOne<StoredMock, MockSpec>>;
export type LogKeysAgree = None<KeysInOnlyOne<LoggedCall, LogEntry>>;
