import assert from "node:assert/strict";
import { Client, credentials, Metadata } from "@grpc/grpc-js";
import { h2load } from "./h2load.js";

const warmUpCalls = 30_000;
const callsPerRound = 30_000;
const rounds = 7;

/** Makes one call with a real client, checks the reply's content and gives its bytes. */
async function checkedReply({ endpoint, metadata = {} }, { method, request, checkReply }) {
  const client = new Client(endpoint, credentials.createInsecure());
  const sent = new Metadata();
  for (const [name, value] of Object.entries(metadata)) sent.add(name, value);
  const asIs = (bytes) => bytes;
  const reply = await new Promise((resolve, reject) => {
    client.makeUnaryRequest(method, asIs, asIs, request, sent, (error, bytes) =>
      error ? reject(error) : resolve(bytes),
    );
  }).finally(() => client.close());
  checkReply(reply);
  return reply;
}

/**
 * Gives `{name, rates}` for each of the scenario's peers, with one rate for each round.
 *
 * A peer is `{name, start(scenario)}`, and what it starts is `{endpoint, metadata?, callCount(), stop()}`.
 */
export async function measure(scenario) {
  const contenders = [];
  try {
    for (const { name, start } of scenario.peers) contenders.push({ name, server: await start(scenario), rates: [] });

    async function load({ name, server }, calls) {
      const reply = await checkedReply(server, scenario);
      const countBefore = await server.callCount();
      const rate = await h2load(server, scenario, { calls, reply });
      assert.equal((await server.callCount()) - countBefore, calls, `${name} miscounted its calls`);
      return rate;
    }

    for (const contender of contenders) await load(contender, warmUpCalls);
    for (let round = 0; round < rounds; round++) {
      // Taking turns, in alternating order, spreads the machine's drift evenly.
      for (const contender of round % 2 ? contenders.toReversed() : contenders) {
        contender.rates.push(await load(contender, callsPerRound));
      }
    }
    return contenders.map(({ name, rates }) => ({ name, rates }));
  } finally {
    await Promise.all(contenders.map(({ server }) => server.stop()));
  }
}
