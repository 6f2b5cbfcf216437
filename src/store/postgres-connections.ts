import pg from "pg";
import { waysToConnect } from "./postgres-tls.js";

const POOL_SIZE = 10;
/**
 * Sent as statements, since PgBouncer refuses them as start-up parameters. A replica that freezes must not keep its
 * locks, unless the URL says so. And a statement that follows a lock must see what the lock's last holder wrote.
 */
const SESSION_SETUP = `
  SELECT set_config(name, '30s', false) FROM pg_settings
    WHERE name = 'idle_in_transaction_session_timeout' AND source <> 'client';
  SET default_transaction_isolation = 'read committed'`;
const NO_TLS = "The server does not support SSL connections";

function configsOf(url: string): pg.ClientConfig[] {
  const { INT8, NUMERIC } = pg.types.builtins;
  const types = new pg.TypeOverrides();
  types.setTypeParser(INT8, Number);
  types.setTypeParser(NUMERIC, Number);
  return waysToConnect(url).map((way) => ({
    ...way,
    fallback_application_name: "stubwire",
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    connectionTimeoutMillis: 5000,
    query_timeout: 30_000,
    types,
  }));
}

/** A connection that fails also fails its queries, which is where that is heard. */
function ignore(): void {}

function setUp(client: pg.ClientBase): Promise<unknown> {
  return client.on("error", ignore).query(SESSION_SETUP);
}

/** Whether a failure has nothing to do with TLS: the server is away, silent, starting or full. */
function isOutage({ code = "", message }: NodeJS.ErrnoException): boolean {
  return /^(E(?!RR|PROTO)[A-Z_]+|5[37]...)$/.test(code) || /timeout|terminated/.test(message);
}

async function connectEitherWay<Way, Client>(
  [first, second]: readonly Way[],
  connect: (way: Way) => Promise<Client>,
): Promise<Client> {
  try {
    return await connect(first as Way);
  } catch (error) {
    const failure = error as Error;
    if (!second || isOutage(failure)) throw failure;
    return connect(second).catch((next: Error) => {
      if (next.message === NO_TLS) throw failure;
      if (failure.message !== NO_TLS && failure.message !== next.message)
        next.message = `${failure.message}; then ${next.message}`;
      throw next;
    });
  }
}

/** A connection outside the pool. */
export async function openClient(url: string): Promise<pg.Client> {
  return connectEitherWay(configsOf(url), async (config) => {
    const client = new pg.Client(config);
    try {
      await client.connect();
      await setUp(client);
      return client;
    } catch (error) {
      client.end().catch(ignore);
      throw error;
    }
  });
}

/** pg's pool knows one way to connect, so there is one for each way that the sslmode allows. */
export class ConnectionPool {
  private readonly pools: pg.Pool[];

  constructor(url: string) {
    // A pool drops a connection that fails while idle, and opens another when one is needed.
    this.pools = configsOf(url).map((config) =>
      new pg.Pool({ ...config, max: POOL_SIZE, onConnect: setUp }).on("error", ignore),
    );
  }

  connect(): Promise<pg.PoolClient> {
    const { pools } = this;
    const hasFallenBack = Boolean(pools[1]?.totalCount);
    return connectEitherWay(hasFallenBack ? pools.toReversed() : pools, (pool) => pool.connect());
  }

  async end(): Promise<void> {
    await Promise.all(this.pools.map((pool) => pool.end()));
  }
}
