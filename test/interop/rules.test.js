import { expect, test } from "vitest";
import { ruledProto, rules } from "../support/rules.js";
import { grpcurlCall } from "./clients.js";
import { workspaceWithSchema } from "./schema-workspace.js";
import { sharedServer } from "./shared-server.js";

const server = sharedServer(["--check-requests", "--generate"]);

test("grpcurl reads the violations, and a generated reply passes as a request", async () => {
  const source = ruledProto(
    `message M { repeated string to = 1 ${rules("repeated: {min_items: 1, items: {string: {email: true}}}")}; }`,
  );
  const workspace = await workspaceWithSchema(server, { files: { "t.proto": source } });

  expect(await grpcurlCall(workspace, "/t.S/CallM", { to: ["a@example.com", "nobody"] })).toMatchObject({
    code: 3,
    message: "The request breaks 1 buf.validate rule: to[1]: must be a valid email address [string.email]",
    details: [
      {
        "@type": "type.googleapis.com/buf.validate.Violations",
        violations: [{ ruleId: "string.email", field: { elements: [{ fieldName: "to", index: "1" }] } }],
      },
    ],
  });
  const { response } = await grpcurlCall(workspace, "/t.S/CallM", { to: ["a@example.com"] });
  expect((await grpcurlCall(workspace, "/t.S/CallM", response)).code).toBe(0);
});
