import { randomUUID } from "node:crypto";
import type pg from "pg";
import type { ErrorReporter } from "../base/errors.js";
import { stringifyJson } from "../base/json.js";
import type { Peers, Topic } from "../engine/workspaces/peers.js";
import { parseStoredJson } from "../text/parse-json.js";
import type { Database } from "./database.js";
import { openClient } from "./postgres-connections.js";

/** A question, or with `answer` the reply to one. A large question travels in the table `parcels`, under its id. */
interface Notice {
  readonly id: string;
  readonly topic?: Topic;
  readonly question?: unknown;
  readonly answer?: unknown;
}

const ANSWER_TIMEOUT_MS = 1000;
const RECONNECT_MS = 500;
const HEARTBEAT_MS = 10_000;
/** PostgreSQL takes under 8000 bytes in a notification. */
const MAX_NOTICE_BYTES = 7900;
const STALE_PARCEL_MS = 60_000;

/** Also the application name of each listening connection, which is how replicas count each other. */
const CHANNEL = "'stubwire_' || left(md5(current_schema()), 16)";

/** Replicas talk through LISTEN and NOTIFY, so they need to know nothing of each other. */
export class PostgresPeers implements Peers {
  private readonly handlers = new Map<Topic, (question: never) => unknown>();
  private readonly awaited = new Map<string, (answer: unknown) => void>();
  private readonly reconnectListeners: (() => void)[] = [];
  private readonly selfId = randomUUID();
  private listener: { client: pg.Client; pid: number } | undefined;
  private timer: NodeJS.Timeout | undefined;
  private asked = 0;
  private closed = false;

  constructor(
    private readonly url: string,
    private readonly database: Database,
    private readonly report: ErrorReporter,
  ) {}

  get isConnected(): boolean {
    return this.listener !== undefined;
  }

  answer<Question>(topic: Topic, handler: (question: Question) => unknown): void {
    this.handlers.set(topic, handler);
  }

  onReconnect(listener: () => void): void {
    this.reconnectListeners.push(listener);
  }

  async ask<Answer>(topic: Topic, question: object): Promise<Answer[]> {
    const id = `${this.selfId}/${++this.asked}`;
    const answers: Answer[] = [];
    let expected = Number.POSITIVE_INFINITY;
    let timer: NodeJS.Timeout | undefined;
    let finish = (): void => {};
    this.awaited.set(id, (answer) => answers.push(answer as Answer) >= expected && finish());
    const isLarge = Buffer.byteLength(stringifyJson({ id, topic, question })) > MAX_NOTICE_BYTES;
    try {
      expected = await this.count();
      if (expected === 0) return answers;
      if (isLarge)
        await this.database.query("INSERT INTO parcels (id, created_at, body) VALUES (?, ?, ?)", [
          id,
          Date.now(),
          stringifyJson(question),
        ]);
      await this.notify(isLarge ? { id, topic } : { id, topic, question });
      await new Promise<void>((resolve) => {
        finish = resolve;
        timer = setTimeout(resolve, answers.length >= expected ? 0 : ANSWER_TIMEOUT_MS);
      });
      if (isLarge)
        await this.database.query("DELETE FROM parcels WHERE id = ? OR created_at < ?", [
          id,
          Date.now() - STALE_PARCEL_MS,
        ]);
    } catch (error) {
      if (!this.closed) this.report(error, "asking the other replicas");
    } finally {
      clearTimeout(timer);
      this.awaited.delete(id);
    }
    return answers;
  }

  /** Never rejects: it tries again until it is closed. */
  async connect(): Promise<void> {
    const client = await openClient(this.url).catch(() => undefined);
    if (!client) return this.later(RECONNECT_MS, () => this.connect());
    const retry = (): void => {
      if (this.listener && this.listener.client !== client) return;
      this.listener = undefined;
      client.end().catch(() => {});
      this.later(RECONNECT_MS, () => this.connect());
    };
    const heartbeat = (): void => this.later(HEARTBEAT_MS, () => client.query("SELECT 1").then(heartbeat, retry));
    client.on("error", retry).on("notification", ({ payload = "" }) => {
      this.receive(payload).catch((error) => this.closed || this.report(error, "answering another replica"));
    });
    try {
      const [{ channel, pid }] = (await client.query(`SELECT ${CHANNEL} AS channel, pg_backend_pid() AS pid`)).rows;
      await client.query(`LISTEN ${channel}; SET application_name = ${channel}`);
      if (this.closed) return await client.end();
      this.listener = { client, pid };
      heartbeat();
      for (const listener of this.reconnectListeners) listener();
    } catch {
      retry();
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    await this.listener?.client.end().catch(() => {});
  }

  private later(ms: number, action: () => void): void {
    clearTimeout(this.timer);
    if (!this.closed) this.timer = setTimeout(action, ms).unref();
  }

  async count(): Promise<number> {
    const [row] = await this.database.query<{ count: number }>(
      `SELECT count(*) AS count FROM pg_stat_activity WHERE datname = current_database() AND application_name = ${CHANNEL} AND pid <> ?`,
      [this.listener?.pid ?? 0],
    );
    return row?.count ?? 0;
  }

  private async notify(notice: Notice): Promise<void> {
    await this.database.query(`SELECT pg_notify(${CHANNEL}, ?)`, [stringifyJson(notice)]);
  }

  private async receive(payload: string): Promise<void> {
    const { id, topic, question, answer } = parseStoredJson(payload) as unknown as Notice;
    if (!topic) return this.awaited.get(id)?.(answer);
    if (id.startsWith(this.selfId)) return;
    const content = question ?? (await this.unpack(id));
    if (content) await this.notify({ id, answer: await this.handlers.get(topic)?.(content as never) });
  }

  private async unpack(id: string): Promise<unknown> {
    const [parcel] = await this.database.query<{ body: string }>("SELECT body FROM parcels WHERE id = ?", [id]);
    return parcel && parseStoredJson(parcel.body);
  }
}
