import type { ServiceConnection } from "./service-connection.js";
import type { CallOptions, ClientOptions } from "./types.js";

export interface Target {
  readonly endpoint: string;
  readonly workspaceId: string;
  readonly needsTls: boolean;
}

/** Names that promises, printers and test frameworks ask any object for. */
const PROBES = new Set(["then", "toJSON", "asymmetricMatch", "$$typeof", "nodeType"]);

/** A service as an object of functions. It connects, and loads grpc-js, at its first call. */
export class ServiceClient {
  readonly methods = new Proxy(
    {},
    {
      get: (target, name) =>
        typeof name === "symbol" || name in target || PROBES.has(name)
          ? Reflect.get(target, name)
          : (input: unknown, options: CallOptions = {}) => this.call(name, input, options),
    },
  );
  private connection: Promise<ServiceConnection> | undefined;

  constructor(
    private readonly target: Target,
    private readonly service: string,
    private readonly options: ClientOptions,
  ) {}

  forgetSchema(): void {
    this.connection?.then((connection) => connection.forgetSchema(), ignore);
  }

  async close(): Promise<void> {
    await this.connection?.then((connection) => connection.close(), ignore);
  }

  /** Only reflection can tell whether a method streams, so the result can be both awaited and iterated. */
  private call(method: string, input: unknown, options: CallOptions): Promise<unknown> & AsyncIterable<unknown> {
    this.connection ??= import("./service-connection.js").then(
      ({ ServiceConnection }) => new ServiceConnection(this.target, this.service, this.options),
    );
    const started = this.connection.then((connection) => connection.start(method, input, options));
    const result = started.then(async ({ responses, isStream }) => {
      if (isStream) return responses;
      let only: unknown;
      for await (const response of responses) only = response;
      return only;
    });
    return Object.assign(result, {
      async *[Symbol.asyncIterator]() {
        const value = await result;
        yield* (await started).isStream ? (value as AsyncIterable<unknown>) : [value];
      },
    });
  }
}

function ignore(): void {}
