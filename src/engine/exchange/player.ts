import type { Random } from "../../base/random.js";
import type { Soon } from "../../base/scheduling.js";
import type { Status } from "../../base/status.js";
import type { Mock } from "../mocks/mock.js";
import { CALL_ENDED, type CallChannel } from "../protocol/call-channel.js";
import { streamsResponses } from "../protocol/call-kind.js";
import type { WrittenResponse } from "../protocol/codec.js";
import type { Fault } from "../protocol/faults.js";
import type { Metadata } from "../protocol/metadata.js";
import type { UpstreamSpec } from "../protocol/upstream.js";
import type { Reply } from "../replies/reply.js";
import type { Playback, Step } from "../replies/steps/step.js";
import type { Exchange } from "./exchange.js";
import type { Received } from "./inbox.js";

/** Sending a response longer than this counts towards the workspace's share of time. */
const LARGE_RESPONSE_LENGTH = 64 * 1024;

/** A reply that is to be played, and where it came from. */
export interface ChosenReply {
  readonly reply: Reply;
  readonly random: Random;
  /** Whether it is the mock's own, and not made for the call. */
  readonly isFixed: boolean;
  /** Undefined for the server's own reply, and for one that is sent into an open call. */
  readonly mock: Mock | undefined;
  /** For a reply that is not fixed: makes it anew, with a new budget. */
  readonly makeAgain?: () => Reply | Promise<Reply>;
}

/** Hands the rest of a call to a real service, and ends it as that does. */
export type Forward = (
  exchange: Exchange,
  to: UpstreamSpec,
  received: readonly Received[],
  /** The proxy mock, if the call is to be saved as mocks that outrank it. */
  recordingFor: Mock | undefined,
) => Promise<never>;

/** Plays one reply into a call. It knows no step by name. */
export class Player implements Playback {
  /** Whether the reply has asked to leave the call open. */
  staysOpen = false;

  constructor(
    protected readonly exchange: Exchange,
    private readonly chosen: ChosenReply,
    /** The messages that it answers. */
    private readonly received: readonly Received[],
  ) {}

  /** A step may end the call. If none does, that is left to whoever plays it. */
  play(): Soon<void> {
    const { mock } = this.chosen;
    if (mock && this.exchange.services.namesMock) this.exchange.outbox.nameMock(mock);
    return this.playSteps(this.chosen.reply, this.exchange.kind !== "bidi_stream");
  }

  async playAgain(isWanted: (step: Step) => boolean): Promise<number> {
    const { channel, workspace } = this.exchange;
    let count = 0;
    const play = (reply: Reply): Soon<void> => {
      const steps = reply.filter(isWanted);
      count = steps.length;
      return this.playSteps(steps, false);
    };
    await workspace.timeShare.run(() => {
      if (channel.status) throw CALL_ENDED;
      const reply = this.chosen.makeAgain?.() ?? this.chosen.reply;
      return reply instanceof Promise ? reply.then((made) => workspace.timeShare.run(() => play(made))) : play(reply);
    });
    return count;
  }

  private playSteps(reply: Reply, endFollows: boolean): Soon<void> {
    const { channel, footprint } = this.exchange;
    const { isFixed } = this.chosen;
    if (!isFixed) footprint.holdReply(reply);
    let index = 0;
    const playUntilWait = (): Promise<void> | undefined => {
      while (index < reply.length) {
        if (channel.status) throw CALL_ENDED;
        const next = reply[index + 1];
        const more = next ? next.writesAtOnce === true : endFollows && !this.staysOpen;
        const waiting = reply[index++]?.play(this, more);
        if (waiting) return waiting;
      }
      if (!isFixed) footprint.holdReply([]);
      return undefined;
    };
    const waiting = playUntilWait();
    return waiting && waitInTurn(waiting, playUntilWait);
  }

  get random(): Random {
    return this.chosen.random;
  }

  get channel(): CallChannel {
    return this.exchange.channel;
  }

  sendHeaders(headers?: Metadata): void {
    this.exchange.outbox.sendHeaders(headers);
  }

  setTrailers(trailers: Metadata): void {
    this.exchange.outbox.trailers = trailers;
  }

  send(response: WrittenResponse, more: boolean): Promise<void> | undefined {
    if (response.text.length <= LARGE_RESPONSE_LENGTH) return this.sendNow(response, more);
    return this.exchange.workspace.timeShare.run(() => this.sendNow(response, more));
  }

  keepOpen(): void {
    this.staysOpen = true;
  }

  noteFault(fault: Fault): void {
    this.exchange.logger.note({ fault });
  }

  end(status: Status, moreTrailers?: Metadata): void {
    this.exchange.outbox.end(status, moreTrailers);
  }

  forward(to: UpstreamSpec, isRecorded: boolean): Promise<never> {
    return this.exchange.services.forward(this.exchange, to, this.received, isRecorded ? this.chosen.mock : undefined);
  }

  private sendNow(response: WrittenResponse, more: boolean): Promise<void> | undefined {
    const congestion = this.exchange.outbox.send(response, this.chosen.isFixed, more);
    if (streamsResponses(this.exchange.kind)) return congestion;
    // A single response must be followed by the status at once, or the send route could add a second.
    congestion?.catch(() => {});
    return undefined;
  }
}

async function waitInTurn(first: Promise<void>, next: () => Promise<void> | undefined): Promise<void> {
  for (let waiting: Promise<void> | undefined = first; waiting; waiting = next()) await waiting;
}
