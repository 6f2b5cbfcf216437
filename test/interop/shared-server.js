import { afterAll, beforeAll } from "vitest";
import { spawnServer } from "../support/process.js";

/** One server for all the tests of a file. The object is filled in before the first of them runs. */
export function sharedServer(flags) {
  const server = {};
  beforeAll(async () => {
    Object.assign(server, await spawnServer(flags));
  });
  afterAll(() => server.stop?.());
  return server;
}
