import { ownStatus } from "../../base/errors.js";
import { DEFAULT_WORKSPACE_ID } from "../../base/ids.js";
import { stringifyJson } from "../../base/json.js";
import { Code } from "../../base/status.js";
import { likelyName, nearestName, shorten } from "../../base/wording.js";
import { describeFailure } from "../conditions/failures.js";
import type { Exchange } from "../exchange/exchange.js";
import { describeMock } from "../mocks/mock.js";
import { CALL_ENDED } from "../protocol/call-channel.js";
import { emulationOf } from "../protocol/codec.js";
import { type Metadata, WORKSPACE_HEADER } from "../protocol/metadata.js";
import { showVerdict, type Verdict } from "../selection/near-misses.js";
import type { Workspace } from "../workspaces/workspace.js";

/** Ends a call that no mock takes. UNIMPLEMENTED, never NOT_FOUND: a test could take that for a mocked result. */
export function miss(
  { workspace, method, logger, channel, services }: Exchange,
  nearMisses: readonly Verdict[],
): never {
  services.metrics.unmatchedCalls++;
  logger.note({ nearMissesText: stringifyJson(nearMisses.map(showVerdict)) });
  const misnamed = workspace.id === DEFAULT_WORKSPACE_ID && misnamedWorkspace(channel.call.metadata);
  const hint = misnamed ? `. ${misnamed}` : "";
  channel.end(ownStatus(Code.UNIMPLEMENTED, missMessage(workspace, method, nearMisses, services.emulates) + hint));
  throw CALL_ENDED;
}

/** One line on why no mock answers: the nearest mock and its first failure, or the nearest method. */
export function missMessage(
  workspace: Workspace,
  method: string,
  [nearest]: readonly Verdict[],
  emulatesAll: boolean,
): string {
  const leftOut = workspace.catalog.whyLeftOut(method);
  if (leftOut) return leftOut;
  const failure = nearest?.failures[0];
  return failure
    ? `No mock of ${method} matches. Nearest is ${describeMock(nearest.mock)}: ${describeFailure(failure)}`
    : `No mock for ${shorten(method, 200)}. ${methodHint(workspace, method, emulatesAll)}`;
}

function methodHint({ mocks, catalog }: Workspace, method: string, emulatesAll: boolean): string {
  if (mocks.forMethod(method)) return "Its mocks reply only when the call opens";
  if (mocks.isSentTo(method))
    return 'An effect sends to its open calls; to hold them open, mock it with "keep_open": true';
  const emulation = emulatesAll && catalog.declares(method) && emulationOf(catalog.codec(method));
  if (emulation && "whyNot" in emulation) return `It is not emulated: ${emulation.whyNot}`;
  const likely = catalog.declares(method)
    ? undefined
    : (likelyName(method, mocks.methods()) ?? likelyName(method, catalog.methods()));
  if (likely) return `Did you mean ${likely}?`;
  const nearest = nearestName(method, mocks.methods());
  return nearest ? `The nearest mocked method is ${nearest}` : "The workspace has no mocks yet";
}

/** For a call that seems to name a workspace under another key. */
export function misnamedWorkspace(metadata: Metadata): string | undefined {
  const key = Object.keys(metadata).find((name) => /^(x-)?(stubwire-)?workspace([-_]?id)?$/.test(name));
  if (key === undefined || WORKSPACE_HEADER in metadata) return undefined;
  return `The call has the metadata ${key}, but a workspace is chosen by ${WORKSPACE_HEADER}`;
}
