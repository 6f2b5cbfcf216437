import type { JSX } from "preact";
import { curl } from "../snippets/shell.js";
import { targetOf } from "../snippets/target.js";
import { linkTo } from "../state/route.js";
import { useWorkspace } from "../state/workspace.js";
import { EXAMPLE_CALL } from "../try/call-form.js";
import { Code } from "../ui/code.js";
import { Empty } from "../ui/feedback.js";

export function FirstCall(): JSX.Element {
  const { info } = useWorkspace();
  return (
    <Empty
      icon="calls"
      title="Waiting for the first call"
      text="Calls show here as they happen. Paste this into a terminal, then turn the call into a mock."
    >
      <Code what="the command" text={curl(targetOf(info, EXAMPLE_CALL))} />
      <a class="button primary" href={linkTo("try")}>
        Call from the browser
      </a>
      <a class="button" href={linkTo("mocks", "new")}>
        Write a mock first
      </a>
    </Empty>
  );
}
