// Brings someone else's edit of a document into a draft of it.
import { getOwn, jsonEquals } from "../../src/base/json.js";
import { isJsonObject, type Json, withMember } from "../json.js";

export interface TheirChange {
  readonly path: readonly string[];
  /** Undefined if they removed it. */
  readonly value: Json | undefined;
  /** Whether the draft has changed the same thing in another way. */
  readonly clashes: boolean;
}

type Version = Json | undefined;

/** What they changed, and the draft does not have. Objects are compared key by key, and lists whole. */
export function theirChanges(base: Version, mine: Version, theirs: Version, path: string[] = []): TheirChange[] {
  if (jsonEquals(base, theirs) || jsonEquals(mine, theirs)) return [];
  const before = base === undefined ? {} : base;
  if (!isJsonObject(before) || !isJsonObject(mine) || !isJsonObject(theirs))
    return [{ path, value: theirs, clashes: !jsonEquals(base, mine) }];
  return Object.keys({ ...before, ...theirs }).flatMap((key) =>
    theirChanges(getOwn(before, key), getOwn(mine, key), getOwn(theirs, key), [...path, key]),
  );
}

export const withChanges = (text: string, changes: readonly TheirChange[]): string =>
  changes.reduce((merged, { path, value }) => withMember(merged, path, value), text);
