// The route is `#/workspace/view/item`. A fragment reaches no server, proxy log or referrer.
import { Cell, useCell } from "./cell.js";

export const VIEWS = ["calls", "mocks", "schemas", "try", "data", "settings"] as const;
export type View = (typeof VIEWS)[number];

export interface Route {
  readonly workspaceId: string;
  readonly view: View;
  readonly itemId?: string;
}

function readRoute(): Route {
  // Ids go into API paths, so nothing but an id's characters is taken.
  const [, workspaceId = "", view, itemId] = /^#\/([\w-]+)(?:\/(\w+)(?:\/([\w-]+))?)?/.exec(location.hash) ?? [];
  return { workspaceId, view: VIEWS.find((name) => name === view) ?? "calls", itemId };
}

const route = new Cell(readRoute());
addEventListener("hashchange", () => route.set(readRoute()));

export const useRoute = (): Route => useCell(route);

export function linkTo(view: View, itemId?: string): string {
  return `#/${route.value.workspaceId}/${view}${itemId ? `/${itemId}` : ""}`;
}

/** `replace` is for steps that the Back button should pass over. */
export function go(hash: string, { replace = false } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", hash);
  route.set(readRoute());
}
