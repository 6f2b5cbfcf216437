/** A thin client of the control API. Every call gives `{status, body, text, headers}` and never throws on a status. */
export function controlApi(httpUrl, defaultHeaders = {}) {
  async function send(method, path, body, headers = {}) {
    const verbatim =
      body === undefined || typeof body === "string" || body instanceof Uint8Array || body instanceof FormData;
    const response = await fetch(httpUrl + path, {
      method,
      body: verbatim ? body : JSON.stringify(body),
      headers: { ...defaultHeaders, ...headers },
    });
    const text = await response.text();
    const isJson = response.headers.get("content-type")?.startsWith("application/json");
    return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
  }

  const verbs = (prefix) => ({
    get: (path = "", headers) => send("GET", prefix + path, undefined, headers),
    post: (path, body, headers) => send("POST", prefix + path, body, headers),
    put: (path, body, headers) => send("PUT", prefix + path, body, headers),
    patch: (path, body, headers) => send("PATCH", prefix + path, body, headers),
    delete: (path = "", headers) => send("DELETE", prefix + path, undefined, headers),
  });

  /** The routes under one workspace, with shortcuts that throw unless the server accepts them. */
  function workspaceById(id) {
    const routes = verbs(`/api/v1/workspaces/${id}`);
    return {
      ...routes,
      id,
      url: `${httpUrl}/api/v1/workspaces/${id}`,
      mock: async (mock) => bodyOf(await routes.post("/mocks", mock)),
      requests: async (query = "") => bodyOf(await routes.get(`/requests${query}`)).requests,
    };
  }

  async function workspace(settings = {}) {
    const created = bodyOf(await send("POST", "/api/v1/workspaces", settings));
    return { ...workspaceById(created.workspace_id), created, endpoint: created.grpc_endpoint };
  }

  return { ...verbs(""), workspace, workspaceById };
}

export function bodyOf(response) {
  if (response.status >= 300) throw new Error(`${response.status}: ${response.text}`);
  return response.body;
}
