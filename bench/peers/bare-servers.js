import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pinned } from "../cores.js";

/** The least that a server on grpc-js can do. */
export const bareGrpcJs = (work) => startBare("bare-grpc-js-server.js", work);
/** The least that Node's HTTP/2 can do. */
export const rawHttp2 = (work) => startBare("raw-http2-server.js", work);

/** It gives the first exchange's replies to every request. */
async function startBare(file, { method, exchanges, delayMs }) {
  const script = join(import.meta.dirname, file);
  const [{ replies }] = exchanges;
  const settings = JSON.stringify({ method, delayMs, replies: replies.map((reply) => reply.toString("base64")) });
  const [command, ...args] = pinned("server", [process.execPath, script, settings]);
  const child = spawn(command, args, { stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(child, "exit");
  const [port] = await Promise.race([
    once(child.stdout, "data"),
    exited.then(() => Promise.reject(new Error("The bare server ended early"))),
  ]);
  return {
    endpoint: `127.0.0.1:${Number(port)}`,
    method,
    exchanges: exchanges.map((exchange) => ({ ...exchange, replies })),
    pid: child.pid,
    stop: () => child.kill() && exited,
  };
}
