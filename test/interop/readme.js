import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { repoRoot } from "../support/process.js";
import { shell, stdoutOf } from "./clients.js";
import { codeBlocks } from "./markdown.js";

/** The commands on the README's first screen, and the answer it promises. */
export function readmeCommands(folder = repoRoot) {
  const blocks = codeBlocks(readFileSync(join(folder, "README.md"), "utf8"));
  const [installAndRun, installAndTest, firstCalls] = blocks.filter(({ language }) => language === "sh");
  const answer = blocks.slice(blocks.indexOf(firstCalls)).find(({ language }) => language === "json");
  return {
    installAndRun: installAndRun.text,
    installAndTest: installAndTest.text,
    firstCalls: firstCalls.text,
    firstAnswer: JSON.parse(answer.text),
  };
}

/** Pastes the README's calls into a shell, with only the ports changed, and expects the answer that it shows. */
export async function expectFirstAnswer({ httpUrl, grpcEndpoint }, { firstCalls, firstAnswer } = readmeCommands()) {
  const portOf = (address) => address.split(":").at(-1);
  const ports = { 8080: portOf(httpUrl), 50051: portOf(grpcEndpoint) };
  const output = stdoutOf(await shell(firstCalls.replace(/(?<=localhost:)(8080|50051)\b/g, (port) => ports[port])));

  // grpcurl's reply comes last, indented by two spaces, after whatever curl has printed.
  expect(JSON.parse(output.slice(output.lastIndexOf('{\n  "')))).toEqual(firstAnswer);
}
