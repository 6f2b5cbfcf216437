import { ownStatus } from "../errors.js";
import { describeFailure, type NearMiss } from "../matching/near-misses.js";
import { describeMock } from "../mocks/mock.js";
import { Code, type Status } from "../status.js";
import { likelyName, nearestName, shorten } from "../text.js";
import type { Workspace } from "../workspaces/workspace.js";

/** UNIMPLEMENTED, never NOT_FOUND: a test could take that for a mocked result. */
export function missStatus(workspace: Workspace, method: string, [nearest]: readonly NearMiss[]): Status {
  const failure = nearest?.failures[0];
  const message = failure
    ? `No mock of ${method} matches. Nearest is ${describeMock(nearest.mock)}: ${describeFailure(failure)}`
    : `No mock for ${shorten(method, 200)}. ${methodHint(workspace, method)}`;
  return ownStatus(Code.UNIMPLEMENTED, message);
}

export function methodHint({ mocks, catalog }: Workspace, method: string): string {
  if (mocks.forMethod(method)) return "None of its mocks is for this part of a call";
  const isDeclared = method.startsWith("/") && catalog.codec(method).kind !== undefined;
  const nearest = nearestName(method, mocks.methods());
  const likely = isDeclared
    ? undefined
    : (likelyName(method, mocks.methods()) ?? likelyName(method, catalog.methods()));
  if (likely) return `Did you mean ${likely}?`;
  return nearest ? `The nearest mocked method is ${nearest}` : "The workspace has no mocks yet";
}
