import { useMemo } from "preact/hooks";
import { hasCode, messageOf, pointerOf } from "../api/client.js";
import type { MockPreview } from "../api/types.js";
import { objectIn, type Problem, problemAt, syntaxProblem } from "../json.js";
import { useLoad, useSettled } from "../state/hooks.js";
import { useWorkspace } from "../state/workspace.js";

interface Preview {
  readonly problems: readonly Problem[];
  /** Undefined while the mock cannot be judged. */
  readonly calls?: MockPreview["calls"];
}

export const warningsIn = (text: string, warnings: MockPreview["warnings"] = []): Problem[] =>
  warnings.map(({ pointer = "", message }) => ({ ...problemAt(text, pointer, message), isWarning: true }));

/** What the server says of a mock as it is typed. `tick` is when to look for new calls. */
export function usePreview(text: string | undefined, replaces: string | undefined, tick: unknown): Preview {
  const { api, feed } = useWorkspace();
  const settled = useSettled(text);
  const newestCall = useMemo(() => feed.rows.value?.[0]?.id, [tick]);

  async function judge(mock: string): Promise<Preview> {
    const mistake = syntaxProblem(mock);
    if (mistake) return { problems: [mistake] };
    // A pasted list of mocks is judged when it is saved.
    const object = objectIn(mock);
    if (!object || "mocks" in object) return { problems: [] };
    try {
      const path = `/mocks/preview${replaces ? `?replaces=${replaces}` : ""}`;
      const { calls, warnings } = await api.send<MockPreview>("POST", path, mock);
      return { calls, problems: warningsIn(mock, warnings) };
    } catch (error) {
      return { problems: hasCode(error, "unreachable") ? [] : [problemAt(mock, pointerOf(error), messageOf(error))] };
    }
  }

  const { value } = useLoad(
    async () => (settled === undefined ? undefined : { of: settled, ...(await judge(settled)) }),
    [newestCall, replaces, settled].join(),
  );
  // The places of an older text's problems are wrong for this one.
  return { calls: value?.calls, problems: value && value.of === text ? value.problems : [] };
}
