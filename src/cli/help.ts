import { type Command, Help, Option } from "commander";

/** By command name. Keep each line within 80 columns, or it is wrapped and cannot be pasted. */
const EXAMPLES: Readonly<Record<string, string>> = {
  stubwire: `
  # Start a server: gRPC on port 50051, the dashboard and control API on 8080
  stubwire serve

  # Serve your .proto files with made-up replies, and your own mocks on top
  stubwire serve --proto protos/ --generate --mocks mocks/ --watch

  # Run tests beside a throwaway server, and fail if a call matches no mock
  stubwire run --strict --mocks mocks/ -- pytest`,
  serve: `
  # Start empty, and post mocks to http://localhost:8080
  stubwire serve

  # Answer Create, Get, List, Update and Delete with no mocks, and remember
  stubwire serve --proto protos/ --emulate

  # Serve your .proto files with made-up replies, and your own mocks on top
  stubwire serve --proto protos/ --generate --mocks mocks/ --watch`,
  run: `
  # The command finds the server's address in STUBWIRE_GRPC_ENDPOINT
  stubwire run --strict --mocks mocks/ --proto protos/ -- pytest`,
  validate: `
  stubwire validate mocks/ --proto protos/`,
  tail: `
  stubwire tail --unmatched`,
  types: `
  stubwire types --proto protos/ --out generated/services.ts`,
  convert: `
  stubwire convert --from gripmock stubs/ --proto protos/ -o mocks.yaml`,
};

const ENVIRONMENT_NOTE = "A flag can also be set in the environment: --some-flag as STUBWIRE_SOME_FLAG.";
const FLAGS_NOTE = "For a command's flags, run: stubwire <command> --help";

/** Puts examples at the top of a command's help, and says once how flags map to environment variables. */
export function withExamples(command: Command): Command {
  return command.configureHelp({
    commandDescription: () =>
      [
        command.description(),
        `Examples:${EXAMPLES[command.name()]}`,
        command.parent ? ENVIRONMENT_NOTE : FLAGS_NOTE,
      ].join("\n\n"),
    optionDescription: descriptionWithoutVariable,
  });
}

function descriptionWithoutVariable(option: Option): string {
  return new Help().optionDescription(option).replace(/ \(env: \w+\)$|, env: \w+(?=\)$)/, "");
}

/** Lists `--help` in the command's first group. Commander would start a new group for it, after the limits. */
export function withHelpFlag(command: Command): Command {
  const heading = command.options[0]?.helpGroupHeading ?? "Options:";
  return command.addHelpOption(new Option("-h, --help", "display help for command").helpGroup(heading));
}
