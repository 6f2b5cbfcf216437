// Tells the user what a selection has left out: once for each root cause.

import { StubwireError } from "../../base/errors.js";
import { counted, listSome, shorten } from "../../base/wording.js";
import type { SchemaWarning } from "../../engine/protocol/schema.js";
import type { Cause } from "./causes.js";
import type { TreeFile } from "./proto-tree.js";
import type { Selection } from "./selection.js";

const MAX_CAUSES_IN_ERROR = 10;

interface Group {
  readonly cause: Cause;
  readonly leftOut: TreeFile[];
  readonly withoutOptions: Set<TreeFile>;
}

/** Files that lose to the same one are reported together, but for those whose loss costs a service. */
function groupsOf({ leftOut, dropped }: Pick<Selection, "leftOut" | "dropped">, served?: ReadonlySet<string>): Group[] {
  const costly = new Set<TreeFile>();
  for (const [{ outline }, cause] of leftOut)
    if (cause.kind === "clash" && outline.services.some((name) => !served?.has(name))) costly.add(cause.file);
  const groups = new Map<string, Group>();
  function groupFor(cause: Cause): Group {
    const key = `${cause.kind} ${cause.subject} ${cause.kind === "clash" && costly.has(cause.file) ? cause.file.place.path : ""}`;
    const group = groups.get(key) ?? { cause, leftOut: [], withoutOptions: new Set() };
    groups.set(key, group);
    return group;
  }
  for (const [file, cause] of leftOut) groupFor(cause).leftOut.push(file);
  for (const { file, cause } of dropped) if (file.place.role !== "builtin") groupFor(cause).withoutOptions.add(file);
  return [...groups.values()];
}

const sentences = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(" ");
const labelsOf = (files: Iterable<TreeFile>): string[] => Array.from(files, ({ place }) => place.label);

/** One error often sets off more. A file that is named on its own gets them all. */
const firstError = ({ text }: Cause): string => text.split("\n")[0] as string;
const nameOrCount = (files: ReadonlySet<TreeFile>): string =>
  files.size === 1 ? labelsOf(files).join() : counted(files.size, "file");

export function warningsOf(selection: Selection): SchemaWarning[] {
  const served = new Set([...selection.chosen.keys()].flatMap(({ outline }) => outline.services));
  const groups = groupsOf(selection, served);
  const costsOnlyOptions = ({ cause, leftOut }: Group): boolean => cause.kind === "missing" && leftOut.length === 0;
  return [
    ...groups.filter((group) => !costsOnlyOptions(group)).map((group) => warningOf(group, served)),
    ...warnOfOptions(groups.filter(costsOnlyOptions)),
  ];
}

function warningOf({ cause, leftOut, withoutOptions }: Group, served: ReadonlySet<string>): SchemaWarning {
  const services = [...new Set(leftOut.flatMap(({ outline }) => outline.services))];
  const lost = services.filter((service) => !served.has(service));
  const message = sentences(
    firstError(cause),
    leftOut.length > 0 && `Left out: ${listSome(labelsOf(leftOut), 5)}.`,
    lost.length > 0 && `Not served: ${listSome(lost, 5)}.`,
    withoutOptions.size > 0 && `Loaded without those options: ${nameOrCount(withoutOptions)}.`,
    cause.remedy,
  );
  return { message, file: cause.file.place.label, ...(services.length > 0 && { services }) };
}

/** Option files tend to be missing together, and have one remedy. */
function warnOfOptions([first, ...others]: readonly Group[]): SchemaWarning[] {
  if (!first) return [];
  const importers = new Set([first, ...others].flatMap(({ withoutOptions }) => [...withoutOptions]));
  const names = others.map(({ cause }) => JSON.stringify(shorten(cause.subject, 240)));
  const message = sentences(
    first.cause.text,
    names.length > 0 && `The same goes for ${listSome(names, 20)}.`,
    `That costs only custom options, which are dropped from ${nameOrCount(importers)}.`,
    first.cause.remedy,
  );
  return [{ message, file: first.cause.file.place.label }];
}

/** The refusal for files that have to load, and cannot. */
export function refusalOf(leftOut: ReadonlyMap<TreeFile, Cause>): StubwireError {
  const causes = groupsOf({ leftOut, dropped: [] }).map(({ cause }) => cause);
  const lines = causes.slice(0, MAX_CAUSES_IN_ERROR).map(({ text, remedy }) => sentences(text, remedy));
  if (causes.length > lines.length) lines.push(`and ${causes.length - lines.length} more`);
  return new StubwireError(causes[0]?.kind === "limit" ? "too_large" : "invalid_schema", lines.join("\n"));
}
