import { UNREACHABLE } from "../api/client.js";
import { type CallEnd, type CallPlan, connectCall } from "../api/connect-call.js";
import type { Json } from "../json.js";
import { Cell } from "../state/cell.js";
import type { CallForm } from "./call-form.js";

const MAX_MESSAGES_KEPT = 1000;

export interface TrialResult {
  readonly messages: readonly Json[];
  readonly count: number;
  /** Undefined while the call is open. */
  readonly end?: CallEnd & { readonly durationMs: number };
}

/** The call made from the browser. It stays open while the user goes to the list to send into it. */
export class Trial {
  /** Undefined until the user has chosen or typed something. */
  readonly form = new Cell<CallForm | undefined>(undefined);
  readonly result = new Cell<TrialResult | undefined>(undefined);
  private running: AbortController | undefined;

  constructor(private readonly workspaceId: string) {}

  load(form: CallForm): void {
    this.form.set(form);
    if (this.result.value?.end) this.result.set(undefined);
  }

  cancel(): void {
    this.running?.abort();
  }

  async send(plan: CallPlan): Promise<void> {
    this.cancel();
    const running = new AbortController();
    this.running = running;
    const startedAt = performance.now();
    const messages: Json[] = [];
    let count = 0;
    const onMessage = (message: Json): void => {
      if (messages.push(message) > MAX_MESSAGES_KEPT) messages.shift();
      this.result.set({ messages, count: ++count });
    };
    this.result.set({ messages, count });
    const end = await connectCall(this.workspaceId, plan, onMessage, running.signal).catch((error): CallEnd => {
      if (running.signal.aborted) return { name: "CANCELLED", message: "" };
      if (error instanceof SyntaxError) return { name: "INTERNAL", message: "The reply is not a valid message" };
      return { name: "UNAVAILABLE", message: `${UNREACHABLE}, or it broke the connection` };
    });
    if (this.running !== running) return;
    this.result.set({ messages, count, end: { ...end, durationMs: performance.now() - startedAt } });
  }
}
