import { newRequestId } from "../../base/ids.js";
import { stringifyJson } from "../../base/json.js";
import type { Limits } from "../../base/limits.js";
import type { Status } from "../../base/status.js";
import type { EffectView } from "../effects/effect-view.js";
import type { CallChannel } from "../protocol/call-channel.js";
import type { CallKind } from "../protocol/call-kind.js";
import type { CallLog, LogSource, PlaceInLog } from "./call-log.js";
import { type CallRecord, textLengthOf } from "./call-record.js";
import { type Direction, type LoggedMessage, MessageList, unread } from "./message-list.js";

const MAX_MOCK_IDS_KEPT = 100;
const MAX_IGNORED_FIELDS_KEPT = 20;
const MAX_EFFECTS_LENGTH_KEPT = 16 * 1024;

const NO_MOCKS: readonly string[] = [];

type Notable =
  "method" | "kind" | "headers" | "trailers" | "fault" | "upstream" | "notRecorded" | "nearMissesText" | "isEmulated";
type Draft = { -readonly [Key in keyof CallRecord]: CallRecord[Key] } & Record<"requests" | "responses", MessageList>;

/** Writes the record of one call, and tells the log when it has changed. */
export class CallLogger implements LogSource {
  private readonly draft: Draft;
  private readonly place: PlaceInLog;
  /** Of the logged text that the call alone holds. */
  private ownTextLength = 0;

  constructor(
    workspaceId: string,
    private readonly channel: CallChannel,
    kind: CallKind,
    log: Pick<CallLog, "begin">,
    limits: Limits,
  ) {
    const { call, startedAt } = channel;
    this.draft = {
      id: newRequestId(startedAt),
      workspaceId,
      method: call.method,
      kind,
      transport: call.transport,
      metadata: call.metadata,
      startedAt: Math.floor(startedAt),
      requests: new MessageList(limits),
      responses: new MessageList(limits),
      headers: undefined,
      trailers: undefined,
      mockIds: NO_MOCKS,
      matched: false,
      nearMissesText: undefined,
      isEmulated: false,
      effectsText: "",
      effectCount: 0,
      fault: undefined,
      upstream: undefined,
      notRecorded: undefined,
      ignoredFields: undefined,
      status: undefined,
      durationMs: null,
    };
    this.place = log.begin(this);
    channel.whenEnded((status) => this.end(status));
  }

  get record(): CallRecord {
    return this.draft;
  }

  /** Text may take two bytes for each character. */
  get heldBytes(): number {
    return 2 * Math.min(this.ownTextLength, textLengthOf(this.draft));
  }

  /** Notes what has been learnt of the call. */
  note(facts: Partial<Pick<CallRecord, Notable>>): void {
    Object.assign(this.draft, facts);
    this.place.noteChange();
  }

  /** No mock means the server's own reply for the method. */
  answeredBy(mockId: string | undefined): void {
    const { draft } = this;
    draft.matched = true;
    if (mockId !== undefined && draft.mockIds.length < MAX_MOCK_IDS_KEPT && !draft.mockIds.includes(mockId))
      draft.mockIds = [...draft.mockIds, mockId];
    this.place.noteChange();
  }

  /** A part of the call found no mock, whatever answered before. */
  missed(): void {
    this.draft.matched = false;
  }

  addEffects(effects: readonly EffectView[]): void {
    const { draft } = this;
    for (const effect of effects) {
      draft.effectCount++;
      if (draft.effectsText.length > MAX_EFFECTS_LENGTH_KEPT) continue;
      const text = (draft.effectCount > 1 ? "," : "") + stringifyJson(effect);
      draft.effectsText += text;
      this.ownTextLength += text.length;
    }
    this.place.noteChange();
  }

  addIgnoredFields(paths: readonly string[]): void {
    const all = new Set([...(this.draft.ignoredFields ?? []), ...paths]);
    this.draft.ignoredFields = [...all].slice(0, MAX_IGNORED_FIELDS_KEPT);
  }

  /** Adds a message, or puts it in the place of its stand-in. Without a message, it only counts one. */
  addMessage(direction: Direction, message: LoggedMessage | undefined, standIn?: LoggedMessage): void {
    const list = direction === "request" ? this.draft.requests : this.draft.responses;
    const before = list.length;
    if (!standIn) list.add(message, this.channel);
    else if (message) list.replace(standIn, message);
    this.ownTextLength += list.length - before;
    this.place.noteChange();
  }

  /** Adds a response whose text belongs to its mock, and so costs the call no memory. */
  addFixedResponse(message: LoggedMessage | undefined): void {
    this.draft.responses.add(message, this.channel);
    this.place.noteChange();
  }

  forgetFirst(requests: number, responses: number): void {
    this.draft.requests.forgetFirst(requests);
    this.draft.responses.forgetFirst(responses);
  }

  private end(status: Status): void {
    const { refusedBytes, elapsedMs } = this.channel;
    const { draft } = this;
    if (refusedBytes > 0) draft.requests.add(unread(refusedBytes), this.channel);
    draft.status = status;
    draft.durationMs = Math.round(elapsedMs * 1000) / 1000;
    this.place.noteEnd();
  }
}
