// What the dot is at the top of a template.
import { getOwn } from "../../../base/json.js";
import type { CallKind } from "../../../engine/protocol/call-kind.js";
import type { Shape } from "../../../engine/protocol/shape.js";
import { noEquivalent } from "../../dialect/templates.js";
import { mapValue, requestValue } from "./request.js";
import { timeValue } from "./times.js";
import { type Differs, type GoValue, integer, list, literalOf, NOTHING, text } from "./values.js";

export interface TemplateSetting {
  readonly kind: CallKind;
  readonly requestShape: Shape;
  readonly stubId?: string;
  readonly times: number;
  /** Told when a template reads how many calls the stub has answered. */
  onCount?(): void;
  /** The CEL for a list of texts that stands as `.State`, which is always empty in GripMock. */
  readonly values?: string;
}

export function templateData(setting: TemplateSetting, differs: Differs): GoValue {
  const { kind, requestShape, stubId, times, values } = setting;
  const message = (cel: string): GoValue => requestValue(cel, requestShape, differs);
  const attempt = (): GoValue => {
    setting.onCount?.();
    return integer("call_count");
  };
  const id = (): GoValue => {
    if (stubId) return literalOf(stubId.toLowerCase());
    differs("GripMock makes up an id for the stub when it starts; here each call gets a new one");
    return text("uuid()");
  };
  const members: Record<string, () => GoValue> = {
    Request() {
      if (kind === "client_stream")
        differs("On a client stream GripMock's .Request is empty; here it is the last message");
      return message("request");
    },
    Requests: () => list("requests", message),
    // GripMock joins the values of a name that repeats.
    Headers: () => mapValue("metadata", (cel) => text(`[${cel}].flatten().join(";")`)),
    MessageIndex: () => (kind === "client_stream" ? literalOf(0) : integer("message_index")),
    RequestTime: () => timeValue("now"),
    Timestamp: () => timeValue("now"),
    AttemptNumber: attempt,
    AttemptIndex: attempt,
    MaxAttempts: () => literalOf(times),
    TotalAttempts: () => literalOf(times),
    StubID: id,
    RequestID: id,
    State: () => ({
      type: "object",
      cel: "{}",
      member: (index) => (values && /^\d+$/.test(index) ? text(`${values}[${index}]`) : NOTHING),
    }),
  };
  return { type: "object", cel: "{}", member: (name) => (getOwn(members, name) ?? noEquivalent(`.${name}`))() };
}
