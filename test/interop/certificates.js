import { execFileSync } from "node:child_process";
import { join } from "node:path";

const ELLIPTIC = ["ec", "-pkeyopt", "ec_paramgen_curve:P-256"];

/** Makes throwaway certificates in a folder with openssl, and gives the paths of each as `{cert, key}`. */
export function makeCertificates(folder) {
  function make(name, { issuer, keyType = ELLIPTIC, extensions = [] } = {}) {
    const [cert, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
    const flags = [
      ["-x509", "-days", "1", "-subj", `/CN=${name}`, "-out", cert],
      ["-newkey", ...keyType, "-noenc", "-keyout", key],
      issuer ? ["-CA", issuer.cert, "-CAkey", issuer.key] : [],
      ["-addext", `basicConstraints=critical,CA:${issuer ? "FALSE" : "TRUE"}`],
      ...extensions.map((extension) => ["-addext", extension]),
    ];
    execFileSync("openssl", ["req", ...flags.flat()], { stdio: "pipe" });
    return { cert, key };
  }

  const authority = make("authority");
  return {
    authority,
    server: make("server", { issuer: authority, extensions: ["subjectAltName=IP:127.0.0.1,DNS:*.mocks.localhost"] }),
    client: make("client", { issuer: authority }),
    stranger: make("stranger", { issuer: make("other-authority"), keyType: ["rsa:2048"] }),
  };
}
