import type { MethodCodec, Request, Response } from "../catalog.js";
import { invalid, ownStatus, StubwireError } from "../errors.js";
import { stringifyJson } from "../json.js";
import type { Limits } from "../limits.js";
import { Evaluation } from "../matching/condition.js";
import { describeFailure, findNearMisses } from "../matching/near-misses.js";
import { describeMock } from "../mocks/mock.js";
import { compileReply, type Reply } from "../mocks/reply.js";
import { Code } from "../status.js";
import { nearestName } from "../text.js";
import type { Workspace } from "../workspaces/workspace.js";
import type { CallChannel } from "./call-channel.js";
import type { CallLog } from "./call-log.js";
import { CallRecord } from "./call-record.js";

/** One call that mocks answer: decode, select, play, log. */
export class MockedCall {
  private readonly record: CallRecord;
  private readonly codec: MethodCodec;

  constructor(
    private readonly channel: CallChannel,
    private readonly workspace: Workspace,
    private readonly log: CallLog | undefined,
    private readonly limits: Limits,
  ) {
    const record = new CallRecord(workspace.id, channel.call, channel.startedAt, limits);
    this.record = record;
    this.codec = workspace.catalog.codec(record.method);
    log?.save(record);
    channel.onEnd((status) => {
      record.status = status;
      record.durationMs = Math.round(channel.elapsedMs * 1000) / 1000;
      log?.save(record);
    });
  }

  async answer(): Promise<void> {
    const { channel, record, workspace } = this;
    const bytes = await channel.receive();
    if (!bytes) throw invalid("The call ended without a request message");
    const request = this.decode(bytes);
    if (await channel.receive()) throw invalid(`${record.method} is unary, but the call sent several messages`);

    const unreadable = request instanceof StubwireError;
    const facts = { metadata: channel.call.metadata, request: unreadable ? {} : request.json };
    const index = workspace.mocks.forMethod(record.method);
    const evaluation = new Evaluation();
    const mock = index?.best(
      facts.request,
      ({ matcher, reply }) =>
        !(unreadable && (matcher.readsRequest || reply.response)) && matcher.holds(facts, evaluation),
    );
    if (mock) {
      record.mockId = mock.id;
      this.log?.count(workspace.id, mock.id);
      return this.play(mock.reply, unreadable ? undefined : request);
    }
    if (unreadable && (index || this.codec.kind)) throw request;
    if (this.codec.fallback && !unreadable) {
      return this.play(compileReply({ response: this.codec.fallback }, this.codec, this.limits), request);
    }
    record.nearMisses = index ? findNearMisses(index, facts) : [];
    const [nearest] = record.nearMisses;
    const failure = nearest?.failures[0];
    const other = nearestName(record.method, workspace.mocks.methods());
    const message =
      nearest && failure
        ? `No mock of ${record.method} matches. Nearest is ${describeMock(nearest.mock)}: ${describeFailure(failure)}`
        : `No mock for ${record.method}. ${other ? `Did you mean ${other}?` : "The workspace has no mocks yet"}`;
    channel.end(ownStatus(Code.UNIMPLEMENTED, message));
  }

  private decode(bytes: Uint8Array): Request | StubwireError {
    try {
      const request = this.codec.readRequest(bytes, this.limits);
      this.record.addRequest(stringifyJson(request.json));
      return request;
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      this.record.addUnreadableRequest(bytes);
      return error;
    }
  }

  private async play(reply: Reply, request: Request | undefined): Promise<void> {
    this.record.matched = true;
    this.log?.save(this.record);
    if (reply.delayMs > 0) await this.channel.sleep(reply.delayMs);
    if (reply.response) await this.send(reply.response, request);
    this.channel.end(reply.status);
  }

  private send(response: Response, request: Request | undefined): Promise<void> | undefined {
    this.record.addResponse(response.text);
    return this.channel.send(response.bytes(request?.format ?? "protobuf"));
  }
}
