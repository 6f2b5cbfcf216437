import type { Spellings } from "../../base/spellings.js";
import { gatherWarnings, type Warn } from "../../base/warn.js";
import { forReply, type Warning } from "../../base/warning.js";
import { keepText } from "../mocks/keep-text.js";
import type { Catalog } from "../protocol/catalog.js";

/** Runs an action on a body that speaks of a method's messages, and adds to its result what was probably mistyped. */
export async function withTextAsTyped<Body extends object, Result extends object & { warnings?: Warning[] }>(
  body: Body,
  spellings: Spellings | undefined,
  catalog: Catalog,
  action: (body: Body) => Promise<Result>,
): Promise<Result> {
  if (!spellings) return action(body);
  const warnings: Warning[] = [];
  const hear: Warn = (message, pointer) => warnings.push({ message, pointer });
  const result = await action(gatherWarnings(hear, () => keepText(body, spellings, catalog)));
  return { ...result, warnings: forReply([...warnings, ...(result.warnings ?? [])]) };
}
