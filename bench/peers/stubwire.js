import { bodyOf } from "../../test/support/api.js";
import { builtCli, scratchFolder, spawnServer } from "../../test/support/process.js";
import { pinned } from "../cores.js";

/** Stubwire as it ships: SQLite in a file, and every call logged. */
export const stubwire = {
  name: "Stubwire",
  async start({ mocks }) {
    const folder = scratchFolder();
    const server = await spawnServer(["--db", "stubwire.db"], { cli: pinned("server", builtCli), cwd: folder.path });
    const stop = () => server.stop().finally(folder.remove);
    try {
      const workspace = await server.workspace();
      await workspace.mock(mocks);
      const metadata = { "workspace-id": workspace.id };
      return { endpoint: server.grpcEndpoint, metadata, callCount: () => totalCallCount(workspace), stop };
    } catch (error) {
      await stop();
      throw error;
    }
  },
};

async function totalCallCount(workspace) {
  let total = 0;
  let cursor;
  do {
    const page = bodyOf(await workspace.get(cursor ? `/mocks?${new URLSearchParams({ cursor })}` : "/mocks"));
    for (const mock of page.mocks) total += mock.call_count;
    cursor = page.next_cursor;
  } while (cursor);
  return total;
}
