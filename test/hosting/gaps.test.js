import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { verdictOf } from "../support/verdict.js";
import { ownPair, PAIRS, workspaceOn } from "./replicas.js";

const [M, CHAT] = ["/a.S/M", "/a.S/Chat"];
const NEVER = { count: { exactly: 0 } };

/** The second replica has answered a call, and holds another open. */
async function setUp(start) {
  const replicas = await ownPair(start);
  const [here, there] = await workspaceOn(replicas);
  await here.mock([{ method: M }, { method: CHAT, kind: "bidi_stream", response: {} }]);
  const open = there.open(CHAT);
  open.send({ n: 1 });
  await once(open.stream, "data");
  expect(await here.requests()).toMatchObject([{ status: null }]);
  await there.call(M);
  return { here, there, open, other: replicas[1] };
}

describe.each(PAIRS)("%s", (_name, start) => {
  test("a replica that is killed leaves a gap until a reset, and no call open", async () => {
    const { here, other } = await setUp(start);
    await other.kill("SIGKILL");
    expect(await verdictOf(here, M, NEVER)).not.toBe(true);
    expect(await verdictOf(here, "/a.S/Other", NEVER)).toBe("uncertain");
    expect((await here.get("/requests")).body.gap).toBe(true);
    await expect
      .poll(() => here.requests(`?method=${CHAT}`))
      .toMatchObject([{ interrupted: true, status: { code: 14 } }]);
    await here.post("/reset");
    expect(await verdictOf(here, M, NEVER)).toBe(true);
  });

  test("a replica that is paused leaves a gap until it goes on", async () => {
    const { here, other, open } = await setUp(start);
    process.kill(other.pid, "SIGSTOP");
    expect(await verdictOf(here, "/a.S/Other", NEVER)).toBe("uncertain");
    process.kill(other.pid, "SIGCONT");
    await expect.poll(() => verdictOf(here, M, { count: { exactly: 1 } })).toBe(true);
    open.send({ n: 2 });
    open.end();
    await open.done;
    expect(await verdictOf(here, CHAT, { match_stream: [{ n: 1 }, { n: 2 }], count: { exactly: 1 } })).toBe(true);
  });

  test("the calls that a paused replica held at a reset do not come back after it", async () => {
    const { here, there, other } = await setUp(start);
    process.kill(other.pid, "SIGSTOP");
    await here.post("/reset");
    expect(await verdictOf(here, M, NEVER)).toBe(true);
    process.kill(other.pid, "SIGCONT");
    await there.call(M, { after: true });
    await expect.poll(() => here.requests(`?method=${M}`)).toMatchObject([{ request: { after: true } }]);
  });

  test("a replica that stops cleanly leaves no gap", async () => {
    const { here, other } = await setUp(start);
    await other.kill();
    expect(await verdictOf(here, M, { count: { exactly: 1 } })).toBe(true);
  });

  test("what a call on another replica does after a reset is logged", async () => {
    const { here, open } = await setUp(start);
    await here.post("/reset");
    open.send({ n: 2 });
    await once(open.stream, "data");
    expect(await verdictOf(here, CHAT, { match_stream: [{ n: 2 }], count: { exactly: 1 } })).toBe(true);
  });
});
