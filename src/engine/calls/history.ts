import { StubwireError } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { overLimit } from "../../base/limits.js";
import type { Exchange } from "../exchange/exchange.js";
import type { Received } from "../exchange/inbox.js";

/** What a held message costs beyond its bytes, so that a run of empty ones reaches the limit too. */
export const HELD_MESSAGE_OVERHEAD_BYTES = 64;

/** The messages of a bidirectional call so far. They are kept only for as long as some mock reads them. */
export class History {
  /** Undefined once a message has been let go. */
  messages: Json[] | undefined = [];
  private readonly kept: Received[] = [];
  private bytes = 0;

  constructor(private readonly exchange: Exchange) {}

  /** Call it before the message is answered. Says whether it keeps the message, which must then not be released. */
  add(message: Received): boolean {
    const { workspace, method, inbox, services } = this.exchange;
    if (!this.messages) return false;
    if (message.json === undefined || !workspace.mocks.candidatesFor(method)?.readsHistory) {
      inbox.release(this.kept.splice(0));
      this.messages = undefined;
      return false;
    }
    this.kept.push(message);
    this.messages.push(message.json);
    this.bytes += message.bytes.length + HELD_MESSAGE_OVERHEAD_BYTES;
    if (this.bytes <= services.limits.maxClientStreamBytes) return true;
    const subject = "A mock reads history, and the call is too long to keep";
    throw new StubwireError("too_large", overLimit(services.limits, "maxClientStreamBytes", subject));
  }
}
