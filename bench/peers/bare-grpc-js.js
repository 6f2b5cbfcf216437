import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pinned } from "../cores.js";

const script = join(import.meta.dirname, "bare-grpc-js-server.js");

/** The ceiling for anything built on grpc-js. */
export const bareGrpcJs = {
  name: "bare grpc-js",
  async start({ method, reply }) {
    const [command, ...args] = pinned("server", [process.execPath, script, method, reply.toString("base64")]);
    const child = spawn(command, args, { stdio: ["ignore", "inherit", "inherit", "ipc"] });
    const exited = once(child, "exit");
    const nextMessage = () =>
      new Promise((resolve, reject) => {
        child.once("message", resolve);
        exited.then(() => reject(new Error("The bare grpc-js server ended early")), reject);
      });

    const { port } = await nextMessage();
    return {
      endpoint: `127.0.0.1:${port}`,
      // Ignored, but sent so that every peer reads the same amount of headers.
      metadata: { "workspace-id": `ws-${"0".repeat(26)}` },
      async callCount() {
        child.send("count");
        return (await nextMessage()).calls;
      },
      async stop() {
        child.kill();
        await exited;
      },
    };
  },
};
