import type { JSX } from "preact";
import type { StoredMock } from "../api/types.js";
import { useAction, useLoad } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";
import { Choice } from "../ui/controls.js";

const MODES = [
  [undefined, "Mocks only"],
  ["generate", "Generate"],
  ["emulate", "Emulate"],
] as const;
type Mode = (typeof MODES)[number][0];

const OWN_KEYS = /^(mock_id|protocol|method|kind|priority|call_count|created_at|name|generate|emulate)$/;

/** A wildcard with conditions or other keys is someone's own mock, which the switch leaves alone. */
function modeOf(mock: StoredMock): Mode {
  if (!Object.keys(mock).every((key) => OWN_KEYS.test(key))) return undefined;
  return mock.emulate ? "emulate" : mock.generate ? "generate" : undefined;
}

/** What answers a service's calls that no other mock takes. It is one wildcard mock. */
export function StandIn({ service, onChanged }: { service: string; onChanged(): void }): JSX.Element {
  const { api } = useWorkspace();
  const method = `/${service}/*`;
  const { value: mocks = [], reload } = useLoad(async () =>
    (await api.get<{ mocks: StoredMock[] }>(`/mocks?method=${method}`)).mocks.filter(modeOf),
  );
  const [run] = useAction();
  async function choose(mode: Mode): Promise<void> {
    if (mode) await api.send("POST", "/mocks", { method, [mode]: true });
    for (const { mock_id } of mocks) await api.send("DELETE", `/mocks/${mock_id}`);
    onChanged();
  }
  return (
    <Choice
      label={`What answers ${service}`}
      value={mocks[0] && modeOf(mocks[0])}
      options={MODES}
      onChange={(mode) => run(() => choose(mode).finally(reload))}
    />
  );
}
