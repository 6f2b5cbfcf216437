import type { Json } from "../../base/json.js";
import { type Limits, overLimit } from "../../base/limits.js";
import type { CallKind } from "../protocol/call-kind.js";
import type { Metadata } from "../protocol/metadata.js";

/** A request, and the responses that came before the next one. The opening turn has no request. */
export interface Turn {
  readonly request: Json | undefined;
  readonly responses: Json[];
}

// What a message costs beyond its bytes, so that a run of empty ones reaches the limit too.
const MESSAGE_OVERHEAD_BYTES = 64;

/** The messages of a forwarded call, in the order in which they passed. */
export class Transcript {
  readonly turns: Turn[] = [{ request: undefined, responses: [] }];
  headers: Metadata = {};
  /** Whether the caller has half-closed. */
  hasAllRequests = false;
  /** Why it cannot become a mock. */
  problem: string | undefined;
  private bytes = 0;

  constructor(private readonly limits: Limits) {}

  get requests(): Json[] {
    return this.turns.slice(1).map(({ request }) => request as Json);
  }

  get responses(): Json[] {
    return this.turns.flatMap(({ responses }) => responses);
  }

  /** The least kind that fits what was seen, for a method that has neither a schema nor mocks. */
  get apparentKind(): CallKind {
    const responseCount = this.responses.length;
    const answeredEarly = this.turns.slice(0, -1).some(({ responses }) => responses.length > 0);
    if (this.turns.length === 2 && !answeredEarly) return responseCount > 1 ? "server_stream" : "unary";
    return answeredEarly || responseCount > 1 ? "bidi_stream" : "client_stream";
  }

  /** `json` is undefined for a message that could not be decoded. */
  addRequest(json: Json | undefined, bytes: number): void {
    if (this.takes(json, bytes)) this.turns.push({ request: json, responses: [] });
  }

  addResponse(json: Json | undefined, bytes: number): void {
    if (this.takes(json, bytes)) this.turns.at(-1)?.responses.push(json as Json);
  }

  private takes(json: Json | undefined, bytes: number): boolean {
    this.bytes += bytes + MESSAGE_OVERHEAD_BYTES;
    if (json === undefined)
      this.problem ??= "Its messages cannot be decoded; upload the service's schema, or copy it from the upstream";
    if (this.bytes > this.limits.maxClientStreamBytes)
      this.problem ??= overLimit(this.limits, "maxClientStreamBytes", "The call is too long");
    return this.problem === undefined;
  }
}
