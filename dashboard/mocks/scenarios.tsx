import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Scenario } from "../api/types.js";
import { formatNumber } from "../format.js";
import { useAction, useLoad } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";
import { Button } from "../ui/controls.js";

const PAGE_SIZE = 12;

/** Each scenario with its state, which the user may move. */
export function Scenarios({ revision }: { revision: unknown }): JSX.Element | null {
  const { api } = useWorkspace();
  const { value, reload } = useLoad(() => api.get<{ scenarios: Scenario[] }>("/scenarios"), revision);
  const [count, setCount] = useState(PAGE_SIZE);
  const [run] = useAction();
  const scenarios = value?.scenarios ?? [];
  if (scenarios.length === 0) return null;
  const move = (name: string, state: string) =>
    run(() => api.send("PUT", `/scenarios/${encodeURIComponent(name)}`, { state }).finally(reload));
  return (
    <section class="card scenarios" aria-label="Scenarios">
      <h2>Scenarios</h2>
      {scenarios.slice(0, count).map(({ name, state, states }) => (
        <label key={name}>
          <span class="clip">{name}</span>
          <select
            aria-label={`State of ${name}`}
            value={state}
            onChange={(event) => move(name, event.currentTarget.value)}
          >
            {[...new Set(["start", ...states, state])].map((option) => (
              <option key={option} value={option}>
                {option}
              </option>
            ))}
          </select>
        </label>
      ))}
      {scenarios.length > count && (
        <Button onClick={() => setCount(count * 4)}>{formatNumber(scenarios.length - count)} more</Button>
      )}
    </section>
  );
}
