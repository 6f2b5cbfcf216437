import { expect, test } from "vitest";
import { sharedServer } from "../support/server.js";

const server = sharedServer();

test("OpenAPI describes the bodies that the server checks", async () => {
  const { body } = await server.get("/openapi.json");
  expect(body.openapi).toBe("3.1.0");
  const { post } = body.paths["/api/v1/workspaces/{workspace_id}/mocks"];
  const [mock] = post.requestBody.content["application/json"].schema.anyOf;
  expect(mock).toMatchObject({ required: ["method"], additionalProperties: false });
  expect(Object.keys(mock.properties)).toContain("match_conditions");
  expect(Object.keys(post.responses)).toEqual(["201", "default"]);
});

test("the docs page loads everything from the server itself", async () => {
  const page = await server.get("/docs");
  expect(page.headers.get("content-security-policy")).toContain("default-src 'self'");
  const assets = [...page.text.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map(([, path]) => path);
  expect(assets).toHaveLength(3);
  for (const path of assets) expect((await server.get(`/${path}`)).status).toBe(200);
});

test.each(["/healthz", "/readyz"])("%s is 200", async (path) => {
  expect((await server.get(path)).body).toEqual({ status: "ok" });
});
