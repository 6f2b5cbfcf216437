import { type ErrorReporter, StubwireError, toRefusal } from "../../base/errors.js";
import { DEFAULT_WORKSPACE_ID, isWorkspaceId } from "../../base/ids.js";
import { oneTooMany } from "../../base/limits.js";
import { andThen, type Soon } from "../../base/scheduling.js";
import type { Tally } from "../../base/tally.js";
import { type CallServices, Exchange } from "../exchange/exchange.js";
import type { CallRecord } from "../log/call-record.js";
import type { Call, CallAddress } from "../protocol/call.js";
import { CALL_ENDED, CallChannel } from "../protocol/call-channel.js";
import type { Catalog } from "../protocol/catalog.js";
import { WORKSPACE_HEADER } from "../protocol/metadata.js";
import { NO_PORTS } from "../workspaces/store.js";
import { Workspace } from "../workspaces/workspace.js";
import { answer } from "./answer.js";
import { CallMemory } from "./call-memory.js";
import { misnamedWorkspace } from "./miss.js";

/** Serves a method in place of mocks, and is not logged. */
export type BuiltinService = (channel: CallChannel, workspace: () => Workspace | Promise<Workspace>) => Promise<void>;

export interface CallServerDependencies extends CallServices {
  readonly report: ErrorReporter;
  /** What a call that names no workspace can reach: its methods with a fallback. */
  readonly catalog: Catalog;
  /** Hears of each call that has ended unmatched, in any workspace. */
  readonly onUnmatched: ((record: CallRecord) => void) | undefined;
  /** By workspace. */
  readonly openCalls: Tally;
  readonly builtins: ReadonlyMap<string, BuiltinService>;
}

const NO_LOG: CallServices["log"] = {
  claim: () => undefined,
  begin: () => ({ noteChange() {}, noteEnd() {} }),
  count() {},
};

/** Takes a call from any transport to its workspace, and sees it to its end. */
export class CallServer {
  private readonly nowhere: Workspace;
  private readonly memory: CallMemory;

  constructor(private readonly deps: CallServerDependencies) {
    const record = {
      id: "",
      name: null,
      createdAt: 0,
      expiresAt: Number.POSITIVE_INFINITY,
      version: 0,
      ...NO_PORTS,
      seed: null,
      checksRequests: false,
    };
    this.nowhere = new Workspace(record, deps.catalog);
    this.memory = new CallMemory(deps.limits, () => [this.nowhere, ...deps.workspaces.cache.held.values()]);
  }

  /** Never rejects. */
  async serve(call: Call): Promise<void> {
    const { builtins, metrics, report, onUnmatched } = this.deps;
    const channel = new CallChannel(call);
    channel.whenEnded(({ code }) => metrics.countCall(call.transport, code, channel.elapsedMs));
    try {
      const found = this.workspaceOf(call);
      const workspace = found instanceof Promise ? await found : found;
      const builtin = builtins.get(call.method);
      const exchange = builtin
        ? undefined
        : new Exchange(channel, workspace, workspace === this.nowhere ? { ...this.deps, log: NO_LOG } : this.deps);
      const record = exchange?.logger.record;
      if (record && onUnmatched) channel.whenEnded(() => record.matched || onUnmatched(record));
      const asking = this.admit(channel, exchange, workspace);
      if (asking) await asking;
      const claiming = exchange?.services.log.claim(workspace.record);
      if (claiming) await claiming;
      await (exchange ? answer(exchange) : builtin?.(channel, () => this.workspaceOf(call)));
    } catch (error) {
      if (error instanceof StubwireError && error.code === "workspace_not_found") metrics.unroutedCalls++;
      if (error !== CALL_ENDED) channel.end(toRefusal(error, report, "serving a call").status);
    }
  }

  /** Counts a call against its workspace's limits for as long as it is open. */
  private admit(channel: CallChannel, exchange: Exchange | undefined, workspace: Workspace): Soon<void> {
    const { limits, openCalls } = this.deps;
    const slot = workspace.openCalls.add({ channel, exchange });
    channel.whenEnded(() => workspace.openCalls.remove(slot));
    return andThen(openCalls.take(workspace.id), (isAllowed) => {
      if (!isAllowed) throw oneTooMany(limits, "maxOpenCalls", "The workspace would have");
      channel.whenEnded(() => openCalls.give(workspace.id));
      this.memory.track(channel, workspace);
    });
  }

  /** Undefined if the caller names none, and there is no `default`. */
  findWorkspace(call: CallAddress): Workspace | Promise<Workspace> | undefined {
    const { workspaces } = this.deps;
    const given = idInMetadata(call);
    const id = given || call.portOwner || idInHost(call.authority);
    if (!given && call.portOwner && idInHost(call.authority) !== id) call.checkMayUseKeyless?.("port");
    if (workspaces.hasDefault && (id ?? DEFAULT_WORKSPACE_ID) === DEFAULT_WORKSPACE_ID)
      call.checkMayUseKeyless?.("default");
    return id || workspaces.hasDefault ? workspaces.get(id ?? DEFAULT_WORKSPACE_ID) : undefined;
  }

  private workspaceOf(call: Call): Workspace | Promise<Workspace> {
    const found = this.findWorkspace(call);
    if (found) return found;
    if (this.nowhere.catalog.codec(call.method).fallback) return this.nowhere;
    throw new StubwireError(
      "workspace_not_found",
      misnamedWorkspace(call.metadata) ??
        `The call names no workspace. Send its id as ${WORKSPACE_HEADER} metadata (grpcurl -H '${WORKSPACE_HEADER}: ws-…'), ` +
          "put it first in the host name (ws-….localhost), or call the workspace's dedicated port",
    );
  }
}

function idInMetadata({ metadata }: CallAddress): string | undefined {
  const value = metadata[WORKSPACE_HEADER];
  if (!Array.isArray(value)) return value;
  if (new Set(value).size === 1) return value[0];
  throw new StubwireError("workspace_not_found", `The call has several different ${WORKSPACE_HEADER} values`);
}

function idInHost(authority: string): string | undefined {
  const label = /^ws-[^.:]*/i.exec(authority)?.[0].toLowerCase();
  return label && isWorkspaceId(label) ? label : undefined;
}
