// The portmapper's answers. All of a workspace's programs are on the port that it is asked on.
import { isIPv6 } from "node:net";
import type { Json } from "../../base/json.js";
import type { Served } from "./served.js";

/** The port that a call came in on. */
export interface Here {
  /** The address that the caller reached, or the one that is listened on where that is not known. */
  readonly address: string;
  readonly port: number;
  readonly hasUdp: boolean;
}

interface Question {
  readonly prog?: number;
  readonly prot?: number;
  readonly r_prog?: number;
  readonly r_vers?: number;
  readonly r_netid?: string;
}

/** With IP's number for each, and netconfig's for its kind of connection. */
const TRANSPORTS = [
  { name: "tcp", number: 6, semantics: 3 },
  { name: "udp", number: 17, semantics: 1 },
];

/** `procedure` is its name, and `asked` the transport that the question came over. */
export function portmapperAnswer(procedure: string, request: Json, served: Served, here: Here, asked: string): Json {
  const { prog = 0, prot, r_prog = 0, r_vers, r_netid } = request as Question;
  const { port, hasUdp } = here;
  const host = here.address.replace(/^::ffff:(?=\d+\.)/i, "");
  const suffix = isIPv6(host) ? "6" : "";
  const address = `${host}.${port >> 8}.${port & 0xff}`;
  const transports = TRANSPORTS.slice(0, hasUdp ? 2 : 1);
  const hasNetid = transports.some(({ name }) => (r_netid || asked).startsWith(name));
  const listed = (row: (program: number, version: number, transport: (typeof TRANSPORTS)[number]) => Json): Json[] =>
    [...served.versions].flatMap(([program, versions]) =>
      [...versions].flatMap((version) => transports.map((transport) => row(program, version, transport))),
    );

  switch (procedure) {
    // Like rpcbind, these two give the port for a wrong version too, so that the client hears PROG_MISMATCH there.
    case "PMAPPROC_GETPORT":
      return served.has(prog) && transports.some(({ number }) => number === prot) ? port : 0;
    case "RPCBPROC_GETADDR":
      return served.has(r_prog) && hasNetid ? address : "";
    case "RPCBPROC_GETVERSADDR":
      return served.has(r_prog, r_vers) && hasNetid ? address : "";
    case "RPCBPROC_GETADDRLIST":
      return (served.has(r_prog, r_vers) ? transports : []).map(({ name, semantics }) => ({
        r_maddr: address,
        r_nc_netid: name + suffix,
        r_nc_semantics: semantics,
        r_nc_protofmly: `inet${suffix}`,
        r_nc_proto: name,
      }));
    case "PMAPPROC_DUMP":
      return listed((prog, vers, { number }) => ({ prog, vers, prot: number, port }));
    case "RPCBPROC_DUMP":
      return listed((r_prog, r_vers, { name }) => ({
        r_prog,
        r_vers,
        r_netid: name + suffix,
        r_addr: address,
        r_owner: "stubwire",
      }));
    case "RPCBPROC_GETTIME":
      return Math.floor(Date.now() / 1000);
    default:
      // It takes no registrations.
      return false;
  }
}
