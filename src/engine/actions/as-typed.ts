import type { Spellings } from "../../base/spellings.js";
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
  const result = await action(
    keepText(body, spellings, catalog, (message, pointer) => warnings.push({ message, pointer })),
  );
  return { ...result, warnings: forReply([...warnings, ...(result.warnings ?? [])]) };
}
