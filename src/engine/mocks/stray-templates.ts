// Warnings for `{{ … }}` in places where it is never evaluated.

import { pointerTo } from "../../base/json.js";
import { warn } from "../../base/warn.js";
import { RepliesSpec } from "../replies/reply-plan.js";
import type { MockSpec } from "./mock-spec.js";

export function warnOfStrayTemplates(spec: MockSpec): void {
  const { scenario, match_conditions, match_metadata, match_stream } = spec;
  warnOfFirst(scenario, "/scenario", "A scenario's names are never templates, so this is taken as it stands");
  for (const [key, conditions] of Object.entries({ match_conditions, match_metadata, match_stream }))
    warnOfFirst(
      conditions,
      `/${key}`,
      "A condition is never a template, so this is matched as it stands; use match_expr",
    );
  const reply = Object.fromEntries(
    Object.entries(spec).filter(([key]) => key in RepliesSpec.properties || key === "effects"),
  );
  // A mock that says "template": false means its braces.
  if (spec.template === undefined)
    warnOfFirst(
      reply,
      "",
      'This is sent as it stands; to evaluate it, add "template": true, or else "template": false',
    );
  if (spec.template) warnOfFirst(reply, "", "A key is never a template, so this is sent as it stands", "keys");
}

function warnOfFirst(value: unknown, pointer: string, message: string, among: "keys" | "values" = "values"): void {
  const found = find(value, among);
  if (found)
    warn(
      message,
      found.reduceRight((parent, key) => pointerTo(parent, key), pointer),
    );
}

/** The keys that lead to it, innermost first. */
function find(value: unknown, among: "keys" | "values"): string[] | undefined {
  if (typeof value === "string") return among === "values" && holdsExpression(value) ? [] : undefined;
  if (typeof value !== "object" || value === null) return undefined;
  for (const [key, member] of Object.entries(value)) {
    const path = among === "keys" && holdsExpression(key) ? [] : find(member, among);
    if (path) return [...path, key];
  }
  return undefined;
}

function holdsExpression(text: string): boolean {
  const start = text.indexOf("{{");
  return start >= 0 && text.includes("}}", start);
}
