import { readdirSync, readFileSync } from "node:fs";
import { StubwireError } from "../base/errors.js";
import { packageFile } from "../base/package-files.js";
import type { Database } from "./database.js";

/** Applies the files of `migrations/` that the database has not had, all or none. */
export async function migrate(database: Database): Promise<void> {
  const files = readdirSync(packageFile("migrations"))
    .filter((name) => name.endsWith(".sql"))
    .sort();
  await database.transaction("durable", async (sql) => {
    await sql.lock("migrations");
    await sql.script("CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)");
    const [row] = await sql.all<{ version: number | null }>("SELECT max(version) AS version FROM migrations");
    const current = row?.version ?? 0;
    if (current > files.length) {
      throw new StubwireError(
        "cannot_start",
        `The database was written by a newer Stubwire (its format is ${current}, and this version reads up to ` +
          `${files.length}); upgrade Stubwire, or choose another --db`,
      );
    }
    for (const file of files.slice(current)) {
      await sql.script(readFileSync(packageFile(`migrations/${file}`), "utf8"));
      await sql.run("INSERT INTO migrations (version) VALUES (?)", [Number.parseInt(file, 10)]);
    }
  });
}
