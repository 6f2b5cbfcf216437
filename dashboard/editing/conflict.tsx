import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { startOf } from "../format.js";
import { parseJson, stringifyJson, syntaxProblem } from "../json.js";
import { Button } from "../ui/controls.js";
import { Name } from "../ui/name.js";
import { type TheirChange, theirChanges, withChanges } from "./merge.js";

const SHOWN_LENGTH = 500;

interface ConflictProps {
  base: string;
  mine: string;
  theirs: string;
  onMerged(text: string): void;
}

/** Where both sides changed one thing, the user chooses. The rest of their edit is taken as it is. */
export function Conflict({ base, mine, theirs, onMerged }: ConflictProps): JSX.Element {
  const [kept, setKept] = useState<ReadonlySet<string>>(new Set());
  const changes = syntaxProblem(mine) ? undefined : theirChanges(parseJson(base), parseJson(mine), parseJson(theirs));
  const nameOf = ({ path }: TheirChange): string => path.join(".") || "the whole value";
  const isTaken = (change: TheirChange): boolean => !change.clashes || !kept.has(nameOf(change));
  const toggle = (name: string) => () =>
    setKept(new Set(kept.has(name) ? [...kept].filter((each) => each !== name) : [...kept, name]));
  return (
    <section class="conflict miss" aria-label="Another edit">
      <p role="alert">
        <b>Someone else has changed this since you began.</b> {!changes && "Make your text valid JSON to merge."}
      </p>
      <ul>
        {changes?.map((change) => (
          <li key={nameOf(change)}>
            <code>
              <Name text={nameOf(change)} />:{" "}
              {change.value === undefined ? "removed" : startOf(stringifyJson(change.value), SHOWN_LENGTH)}
            </code>
            {change.clashes && (
              <label class="check">
                <input type="checkbox" checked={!isTaken(change)} onChange={toggle(nameOf(change))} />
                You changed {nameOf(change)} too: keep yours
              </label>
            )}
          </li>
        ))}
      </ul>
      {changes && (
        <Button onClick={() => onMerged(withChanges(mine, changes.filter(isTaken)))}>Merge their changes</Button>
      )}
    </section>
  );
}
