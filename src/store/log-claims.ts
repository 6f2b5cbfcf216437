// Calls are written after they are answered, so a server that dies takes some with it. Its claims show where.
import { randomUUID } from "node:crypto";
import type { ErrorReporter } from "../base/errors.js";
import type { Database, Sql } from "./database.js";

/** A workspace that has had no call for this long, or up to twice as long, is no longer claimed. */
const IDLE_MS = 2000;
const WITHDRAWN_AT_ONCE = 200;

interface Claim {
  /** Undefined until it is stored. */
  token: string | undefined;
  /** Of the workspace, when the token was last known to be there. A reset that takes it away raises the version. */
  version: number;
  storing: Promise<void> | undefined;
  wasUsed: boolean;
}

/** This server's claims. */
export class LogClaims {
  readonly serverId = randomUUID();
  private readonly claims = new Map<string, Claim>();
  private readonly timer = setInterval(() => this.withdrawIdle(), IDLE_MS).unref();

  constructor(
    private readonly database: Database,
    private readonly report: ErrorReporter,
    /** Whether all of a workspace's calls on this server have ended and are written. */
    private readonly isSettled: (workspaceId: string) => boolean,
  ) {}

  tokenOf(workspaceId: string): string | undefined {
    return this.claims.get(workspaceId)?.token;
  }

  /** Never rejects: while the disk is full, calls are answered without a claim. */
  claim(workspaceId: string, version: number): Promise<void> | undefined {
    let claim = this.claims.get(workspaceId);
    if (!claim) {
      claim = { token: undefined, version: -1, storing: undefined, wasUsed: true };
      this.claims.set(workspaceId, claim);
    }
    claim.wasUsed = true;
    const wanted = this.database.isShared ? version : 0;
    if (claim.version >= wanted) return undefined;
    claim.storing ??= this.store(workspaceId, claim, wanted);
    return claim.storing.then(() => this.claim(workspaceId, version));
  }

  /** Gives up every claim whose calls are written. */
  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all(Array.from(this.claims.values(), ({ storing }) => storing));
    await this.withdraw([...this.claims.keys()].filter(this.isSettled));
  }

  private async store(workspaceId: string, claim: Claim, version: number): Promise<void> {
    try {
      claim.token = await this.database.transaction("relaxed", async (sql) => {
        const isThere = claim.token !== undefined && (await tokensOf(sql, workspaceId)).has(claim.token);
        if (isThere) return claim.token;
        const token = randomUUID();
        await sql.run(
          "INSERT INTO log_claims (workspace_id, token, server_id) SELECT id, ?, ? FROM workspaces WHERE id = ?",
          [token, this.serverId, workspaceId],
        );
        return token;
      });
    } catch (error) {
      this.report(error, "claiming a workspace's log");
    }
    claim.version = version;
    claim.storing = undefined;
  }

  private withdrawIdle(): void {
    const idle: string[] = [];
    for (const [id, claim] of this.claims) {
      if (!claim.wasUsed && !claim.storing && this.isSettled(id)) idle.push(id);
      // One that could not be stored is tried again at the next call.
      else if (claim.token === undefined && !claim.storing) claim.version = -1;
      claim.wasUsed = false;
    }
    void this.withdraw(idle);
  }

  private async withdraw(ids: readonly string[]): Promise<void> {
    const rows = ids.map((id) => [id, this.tokenOf(id) ?? ""] as const);
    for (const id of ids) this.claims.delete(id);
    try {
      for (; rows.length > 0; rows.splice(0, WITHDRAWN_AT_ONCE)) {
        await this.database.transaction("relaxed", async (sql) => {
          for (const row of rows.slice(0, WITHDRAWN_AT_ONCE))
            await sql.run("DELETE FROM log_claims WHERE workspace_id = ? AND token = ?", row);
        });
      }
    } catch (error) {
      for (const [id, token] of rows)
        if (token && !this.claims.has(id))
          this.claims.set(id, { token, version: -1, storing: undefined, wasUsed: false });
      this.report(error, "withdrawing from a workspace's log");
    }
  }
}

export async function tokensOf(sql: Sql, workspaceId: string): Promise<Set<string>> {
  const rows = await sql.all<{ token: string }>("SELECT token FROM log_claims WHERE workspace_id = ?", [workspaceId]);
  return new Set(rows.map(({ token }) => token));
}

/** The servers with a claim on a workspace, but for those that have just written their calls. */
export async function silentServers(sql: Sql, workspaceId: string, heardFrom: readonly string[]): Promise<string[]> {
  const rows = await sql.all<{ id: string }>("SELECT DISTINCT server_id AS id FROM log_claims WHERE workspace_id = ?", [
    workspaceId,
  ]);
  return rows.map(({ id }) => id).filter((id) => !heardFrom.includes(id));
}
