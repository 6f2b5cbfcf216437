import type { App } from "./context.js";
import { sendPublicFile } from "./static-files.js";

const ASSETS = ["dashboard.js", "editor.js", "dashboard.css", "icon.svg"];

/** One page for every workspace: the id is in the URL's fragment, and the page asks the control API for the rest. */
export function dashboardRoutes(app: App): void {
  app.get("/", (_request, reply) => sendPublicFile(reply, "dashboard/index.html"));
  for (const name of ASSETS) {
    app.get(`/assets/${name}`, (_request, reply) => sendPublicFile(reply, `dashboard/${name}`));
  }
}
