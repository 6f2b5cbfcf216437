#!/usr/bin/env node
import { Command } from "commander";
import { StubwireError } from "../engine/errors.js";
import type { ServerOptions } from "../options.js";
import { VERSION } from "../package-files.js";
import { addServerFlags } from "./flags.js";

const program = new Command("stubwire")
  .description("A dynamic gRPC mock server.")
  .version(VERSION)
  .configureOutput({
    outputError: (text, write) =>
      write(
        `stubwire: ${text
          .trim()
          .replace(/^error: /, "")
          .replaceAll("\n", " ")}\n`,
      ),
  });

// Each command loads its code when it runs, so that none pays for the others.
addServerFlags(program.command("serve").description("start the server"), {
  httpPort: 8080,
  grpcPort: 50051,
  db: "./stubwire.db",
}).action(async (options: ServerOptions) => (await import("./serve.js")).serve(options));

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof StubwireError)) throw error;
  console.error(`stubwire: ${error.message}`);
  process.exitCode = 1;
}
