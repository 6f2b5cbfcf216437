import type { Status } from "../../base/status.js";
import type { CallKind } from "../protocol/call-kind.js";
import type { Fault } from "../protocol/faults.js";
import type { Metadata } from "../protocol/metadata.js";
import type { KeptMessages } from "./message-list.js";

/** What the log knows of one call. It fills up as the call goes on, and only its {@link CallLogger} writes it. */
export interface CallRecord {
  readonly id: string;
  readonly workspaceId: string;
  readonly method: string;
  readonly kind: CallKind;
  readonly transport: string;
  readonly metadata: Metadata;
  readonly startedAt: number;
  readonly requests: KeptMessages;
  readonly responses: KeptMessages;
  readonly headers: Metadata | undefined;
  readonly trailers: Metadata | undefined;
  /** The mocks that answered, in the order of their first answer. */
  readonly mockIds: readonly string[];
  /** Whether a mock, or the server's own reply for the method, took the call, and nothing in it missed. */
  readonly matched: boolean;
  /** As JSON text. */
  readonly nearMissesText: string | undefined;
  /** Whether it was answered from data by emulation. */
  readonly isEmulated: boolean;
  /** The first ones, each as JSON text, with commas between. */
  readonly effectsText: string;
  readonly effectCount: number;
  readonly fault: Fault | undefined;
  readonly upstream: string | undefined;
  readonly notRecorded: string | undefined;
  /** The fields of a JSON request that its schema does not have. */
  readonly ignoredFields: readonly string[] | undefined;
  /** Set once the call has ended. */
  readonly status: Status | undefined;
  readonly durationMs: number | null;
}

/** Of the messages and effects that a record keeps. */
export const textLengthOf = ({ requests, responses, effectsText }: CallRecord): number =>
  requests.length + responses.length + effectsText.length;
