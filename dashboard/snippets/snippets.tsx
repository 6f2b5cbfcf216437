import type { JSX } from "preact";
import type { CallPlan } from "../api/connect-call.js";
import type { Problem } from "../json.js";
import { Cell, useCell } from "../state/cell.js";
import { useWorkspace } from "../state/workspace.js";
import { Code } from "../ui/code.js";
import { Choice } from "../ui/controls.js";
import { Notice } from "../ui/feedback.js";
import { go } from "./go.js";
import { node } from "./node.js";
import { python } from "./python.js";
import { curl, grpcurl, saveDescriptors } from "./shell.js";
import { targetOf } from "./target.js";

const WRITERS = { grpcurl, curl, Go: go, Python: python, Node: node };
type Language = keyof typeof WRITERS;

const preferred = new Cell<Language>("grpcurl");

interface SnippetsProps {
  plan: CallPlan | Problem;
  isTyped: boolean;
  /** Whether reflection knows the method. */
  isListed: boolean;
}

export function Snippets({ plan, isTyped, isListed }: SnippetsProps): JSX.Element {
  const { info } = useWorkspace();
  const wanted = useCell(preferred);
  const target = "method" in plan ? targetOf(info, plan, isTyped) : undefined;
  const languages = (Object.keys(WRITERS) as Language[]).filter(
    (name) => name !== "curl" || !target || target.kind === "unary",
  );
  const language = languages.includes(wanted) ? wanted : "grpcurl";
  return (
    <section class="card" aria-label="Snippets">
      <header class="bar wrap">
        <h2>From your code</h2>
        <Choice
          label="Client"
          value={language}
          options={languages.map((name) => [name, name] as const)}
          onChange={(name) => preferred.set(name)}
        />
      </header>
      <div class="stack padded snippets">
        {"message" in plan && <p class="muted">The snippet will be here once the call is complete. {plan.message}</p>}
        {target && isTyped && !language.endsWith("curl") && (
          <>
            <p class="muted">
              A generated client needs only the address and the metadata. Without one, save the types first:
            </p>
            <Code what="the command" text={saveDescriptors(target)} />
          </>
        )}
        {target && <Code what="the snippet" text={WRITERS[language](target)} />}
        {target && !isListed && language === "grpcurl" && (
          <Notice tone="plain">
            grpcurl calls only a method that has a mock or a schema. The other clients call any.
          </Notice>
        )}
      </div>
    </section>
  );
}
