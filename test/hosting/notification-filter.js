import { once } from "node:events";
import { connect, createServer } from "node:net";
import { pipeline } from "node:stream";

const NOTIFICATION = "A".charCodeAt(0);

/** A message from PostgreSQL is a byte for its type, and then a length that counts itself. */
async function* withoutNotifications(chunks) {
  let unread = Buffer.alloc(0);
  for await (const chunk of chunks) {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 5 && unread.length > unread.readUInt32BE(1)) {
      const message = unread.subarray(0, 1 + unread.readUInt32BE(1));
      unread = unread.subarray(message.length);
      if (message[0] !== NOTIFICATION) yield message;
    }
  }
}

/** A way to the database at `url` on which everything works, except that no notification ever arrives. */
export async function startNotificationFilter(url) {
  const { hostname, port } = new URL(url);
  const server = createServer({ noDelay: true }, (client) => {
    const database = connect({ host: hostname, port, noDelay: true });
    pipeline(client, database, () => {});
    pipeline(database, withoutNotifications, client, () => {});
  });
  await once(server.listen(0, hostname), "listening");
  return {
    url: Object.assign(new URL(url), { port: server.address().port, search: "sslmode=disable" }).href,
    close: () => server.close(),
  };
}
