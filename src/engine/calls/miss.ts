import { describeFailure } from "../matching/failures.js";
import type { Verdict } from "../matching/near-misses.js";
import { type Metadata, WORKSPACE_HEADER } from "../metadata.js";
import { describeMock } from "../mocks/mock.js";
import { likelyName, nearestName, shorten } from "../text.js";
import type { Workspace } from "../workspaces/workspace.js";

/** One line on why no mock answers: the nearest mock and its first failure, or the nearest method. */
export function missMessage(workspace: Workspace, method: string, [nearest]: readonly Verdict[]): string {
  const leftOut = workspace.catalog.whyLeftOut(method);
  if (leftOut) return leftOut;
  const failure = nearest?.failures[0];
  return failure
    ? `No mock of ${method} matches. Nearest is ${describeMock(nearest.mock)}: ${describeFailure(failure)}`
    : `No mock for ${shorten(method, 200)}. ${methodHint(workspace, method)}`;
}

function methodHint({ mocks, catalog }: Workspace, method: string): string {
  if (mocks.forMethod(method)) return "Its mocks reply only when the call opens";
  const isDeclared = method.startsWith("/") && catalog.codec(method).kind !== undefined;
  const likely = isDeclared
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
