import { styleText } from "node:util";
import { stringifyJson } from "../base/json.js";
import { printable, shorten } from "../base/wording.js";
import { isMiss } from "../engine/log/is-miss.js";
import type { LoggedCall } from "../sdk/api.generated.js";

const MAX_MESSAGES_SHOWN = 5;
const MAX_MESSAGE_LENGTH = 300;

export function formatCall(call: LoggedCall, useColour: boolean): string {
  const paint = (style: Parameters<typeof styleText>[0], text: string): string =>
    useColour ? styleText(style, text) : text;
  const { status, duration_ms: durationMs } = call;
  const outcome = status
    ? paint(status.code === 0 ? "green" : isMiss(call) ? "red" : "yellow", status.name)
    : paint("cyan", "open");
  const notes = [durationMs === null ? "" : `${durationMs.toFixed(1)} ms`, call.mock_id ?? "", call.fault ?? ""]
    .filter(Boolean)
    .join("  ");
  const messageLines = (arrow: string, messages: unknown[], count = messages.length): string[] => [
    ...messages
      .slice(0, MAX_MESSAGES_SHOWN)
      .map((message) => `  ${paint("dim", arrow)} ${printable(shorten(stringifyJson(message), MAX_MESSAGE_LENGTH))}`),
    ...(count > MAX_MESSAGES_SHOWN ? [paint("dim", `  ${arrow} and ${count - MAX_MESSAGES_SHOWN} more`)] : []),
  ];
  const single = (message: unknown): unknown[] => (message === null ? [] : [message]);
  return [
    `${paint("dim", new Date(call.started_at).toTimeString().slice(0, 8))}  ${outcome}  ${printable(call.method)}  ${paint("dim", notes)}`,
    ...messageLines("→", call.requests ?? single(call.request), call.request_count),
    ...messageLines("←", call.responses ?? single(call.response), call.response_count),
    ...(status?.message ? [`  ${printable(status.message)}`] : []),
  ].join("\n");
}
