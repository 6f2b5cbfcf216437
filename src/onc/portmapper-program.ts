// What Stubwire's portmapper answers of RFC 1833. It has no procedure that forwards a call.
import { linkedListType } from "./xdr/lists.js";
import { once, structType, VOID } from "./xdr/objects.js";
import { PORTMAPPER, type Procedure, type Program } from "./xdr/program.js";
import { BOOL, stringType, UINT, UNBOUNDED } from "./xdr/scalars.js";
import type { XdrType } from "./xdr/xdr-type.js";

const struct = (name: string, members: Record<string, XdrType>): XdrType =>
  structType(name, () => Object.entries(members).map(([name, type]) => ({ name, type })));

const procedure = (name: string, number: number, argument: XdrType, result: XdrType): Procedure => ({
  name,
  number,
  types: { argument, result },
});

export const portmapperProgram = once((): Program => {
  const text = stringType(UNBOUNDED);
  const mapping = struct("mapping", { prog: UINT, vers: UINT, prot: UINT, port: UINT });
  const rpcb = struct("rpcb", { r_prog: UINT, r_vers: UINT, r_netid: text, r_addr: text, r_owner: text });
  const entry = struct("rpcb_entry", {
    r_maddr: text,
    r_nc_netid: text,
    r_nc_semantics: UINT,
    r_nc_protofmly: text,
    r_nc_proto: text,
  });
  const shared = (prefix: string, registration: XdrType): Procedure[] => [
    procedure(`${prefix}_NULL`, 0, VOID, VOID),
    procedure(`${prefix}_SET`, 1, registration, BOOL),
    procedure(`${prefix}_UNSET`, 2, registration, BOOL),
    procedure(`${prefix}_DUMP`, 4, VOID, linkedListType(registration, "next")),
  ];
  const ofVersion3 = [
    ...shared("RPCBPROC", rpcb),
    procedure("RPCBPROC_GETADDR", 3, rpcb, text),
    procedure("RPCBPROC_GETTIME", 6, VOID, UINT),
  ];
  const ofVersion4 = [
    procedure("RPCBPROC_GETVERSADDR", 9, rpcb, text),
    procedure("RPCBPROC_GETADDRLIST", 11, rpcb, linkedListType(entry, "next")),
  ];
  return {
    name: "PMAP_PROG",
    number: PORTMAPPER,
    aliases: ["RPCBPROG"],
    versions: [
      {
        name: "PMAP_VERS",
        number: 2,
        procedures: [...shared("PMAPPROC", mapping), procedure("PMAPPROC_GETPORT", 3, mapping, UINT)],
      },
      { name: "RPCBVERS", number: 3, procedures: ofVersion3 },
      { name: "RPCBVERS4", number: 4, procedures: [...ofVersion3, ...ofVersion4] },
    ],
  };
});
