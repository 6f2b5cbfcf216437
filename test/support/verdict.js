import { expect } from "vitest";

/** True, false or "uncertain". */
export async function verdictOf(workspace, method, expectation = {}) {
  const { status, body, text } = await workspace.post("/verify", { method, ...expectation });
  expect(status, text).toBe(body.ok ? 200 : 417);
  return body.uncertain ? "uncertain" : body.ok;
}
