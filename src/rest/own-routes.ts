// What the HTTP port keeps for Stubwire itself, whatever routes a schema has.

/** With all that lies under it, for every verb. */
export const OWN_API = "/api/v1/workspaces";

/** For GET and HEAD. */
export const OWN_PAGES = ["/", "/healthz", "/readyz", "/metrics", "/docs", "/openapi.json", "/mock.schema.json"];

/** The files that those pages load. A route such as `/docs/{id}` loses nothing to them that is worth a warning. */
const OWN_FILES =
  /^\/(assets\/(dashboard\.(js|css)|editor\.js|icon\.svg)|docs\/(start\.js|swagger-ui(-bundle\.js|\.css)))$/;

export function isOwnRoute(verb: string, url: string): boolean {
  const path = (url.split("?", 1)[0] as string).replace(/(?<=.)\/$/, "");
  if (`${path}/`.startsWith(`${OWN_API}/`)) return true;
  return (verb === "GET" || verb === "HEAD") && (OWN_PAGES.includes(path) || OWN_FILES.test(path));
}

/** For a path that reached no workspace with routes. */
export const REST_NEEDS = "A REST call needs its workspace-id, and a schema with google.api.http routes";
