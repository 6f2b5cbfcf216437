// A reply is a list of steps. Each kind of step has a file here with its keys, its checks and its playing.

import type { Static, TObject, TProperties } from "@sinclair/typebox";
import type { Json } from "../../../base/json.js";
import type { Limits } from "../../../base/limits.js";
import type { Random } from "../../../base/random.js";
import type { Status } from "../../../base/status.js";
import type { Render } from "../../cel/template.js";
import type { CallChannel } from "../../protocol/call-channel.js";
import type { CallKind } from "../../protocol/call-kind.js";
import type { MethodTypes } from "../../protocol/catalog.js";
import type { WrittenResponse } from "../../protocol/codec.js";
import type { Fault } from "../../protocol/faults.js";
import type { Metadata } from "../../protocol/metadata.js";
import type { Shape } from "../../protocol/shape.js";
import type { UpstreamSpec } from "../../protocol/upstream.js";

/** One thing that a reply does, checked and ready. Leave out the flags that do not hold. */
export interface Step {
  /** Lets a later kind of step see what it follows. The player never looks at it. */
  readonly tag: "forward" | "wait" | "metadata" | "hold" | "response" | "stream" | "end" | "fault" | "other";
  /** The key by which it decides how the call ends. A reply has at most one such step. */
  readonly ending?: string;
  /** Whether it writes to the caller with no wait first, so that the message before it can share its packet. */
  readonly writesAtOnce?: boolean;
  /** Whether it can end a call whose messages could not be read. */
  readonly answersUnreadable?: boolean;
  /** Whether playing it draws random numbers. */
  readonly usesChance?: boolean;
  /** Whether compiling it drew random numbers, so that each call needs its own. */
  readonly isGenerated?: boolean;
  /** The message that it sends. */
  readonly response?: WrittenResponse;
  /** The address that it dials. */
  readonly upstream?: string;
  /** Gives a promise only if the next step must wait. `more` says that something is written right after it. */
  play(call: Playback, more: boolean): Promise<void> | void;
}

/** What a step can do to the call that it is played into. */
export interface Playback {
  readonly random: Random;
  readonly channel: Pick<CallChannel, "sleep" | "send" | "endWithFault" | "waitForEnd">;
  /** Only the first headers count, and none after a message. */
  sendHeaders(headers?: Metadata): void;
  /** They replace those of an earlier reply, and go out with the status. */
  setTrailers(trailers: Metadata): void;
  /** Sends a message, and logs it. */
  send(response: WrittenResponse, more: boolean): Promise<void> | undefined;
  /** Plays some of the reply's steps again, made anew if they are not fixed, and gives their number. Others run first. */
  playAgain(isWanted: (step: Step) => boolean): Promise<number>;
  /** Leaves the call open when the reply is over. */
  keepOpen(): void;
  noteFault(fault: Fault): void;
  end(status: Status, moreTrailers?: Metadata): void;
  /** Hands the rest of the call to a real service. */
  forward(to: UpstreamSpec, isRecorded: boolean): Promise<never>;
}

/** The method that a reply is for. */
export interface ReplyTarget extends MethodTypes {
  readonly kind: CallKind;
  readonly limits: Limits;
  /** Of the requests that it answers. A response may pass the limit by this much, so that any request can be echoed. */
  readonly requestBytes?: number;
}

/** A reply that is being compiled. */
export interface ReplyDraft {
  readonly target: ReplyTarget;
  readonly random: Random;
  /** What a generated message echoes. */
  readonly request: Json | undefined;
  /** Those of the kinds before this one. A kind adds its own. */
  readonly steps: Step[];
  /** What the status and metadata take on the wire, for each part of the reply that adds to them. */
  readonly metadataBytes: { pointer: string; bytes: number }[];
}

/** Compiles a part of a reply. Its type is that of its place, unless one is given. */
export type CompileTemplate = (value: Json, pointer: string, shape?: Shape) => Render;

export type SpecOf<Keys extends TProperties> = Static<TObject<Keys>>;

/** Some keys of a reply, and the steps that they become. */
export interface StepKind<Keys extends TProperties = TProperties> {
  /** Their public shape. */
  readonly keys: Keys;
  /** Checks its keys, and adds the steps that they ask for. */
  compile(spec: SpecOf<Keys>, draft: ReplyDraft): void;
  /** Whether its keys may stand beside a `sequence`, for each reply that does not set its own. */
  readonly isShared?: boolean;
  /** Those of its keys that hold messages, which a wildcard mock cannot have. */
  readonly typedKeys?: readonly string[];
  /** Whether its keys show that a method without a schema streams its responses. */
  impliesStream?(spec: SpecOf<Keys>): boolean;
  /** The types of the messages and metadata under its keys, by the name of the key that holds each, at any depth. */
  readonly holds?: Record<string, (method: MethodTypes) => Shape>;
  /** Keys, at any depth, under which a template gives text. */
  readonly textKeys?: readonly string[];
  /** For keys whose templates are more than expressions in strings. The other keys are rendered as they are. */
  templates?(spec: SpecOf<Keys>, compile: CompileTemplate, target: ReplyTarget): Record<string, Render>;
  /** For checking a template: its keys, with harmless values in the place of expressions. */
  standIn?(spec: SpecOf<Keys>, target: ReplyTarget): SpecOf<Keys>;
}

/** Gives the kind's functions the types of its keys. */
export const stepKind = <Keys extends TProperties>(kind: StepKind<Keys>): StepKind<Keys> => kind;
