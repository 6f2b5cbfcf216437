/*
 * The part of NFS version 3, and of its mount protocol, that reading needs.
 * The names and the layout are those of RFC 1813.
 */

typedef unsigned hyper uint64;

enum nfsstat3 { NFS3_OK = 0, NFS3ERR_NOENT = 2, NFS3ERR_NOTDIR = 20, NFS3ERR_ISDIR = 21, NFS3ERR_STALE = 70 };
enum ftype3 { NF3REG = 1, NF3DIR = 2 };

struct nfs_fh3 { opaque data<64>; };
struct nfstime3 { unsigned seconds; unsigned nseconds; };

struct fattr3 {
  ftype3 type;
  unsigned mode;
  unsigned nlink;
  unsigned uid;
  unsigned gid;
  uint64 size;
  uint64 used;
  unsigned rdev[2];
  uint64 fsid;
  uint64 fileid;
  nfstime3 atime;
  nfstime3 mtime;
  nfstime3 ctime;
};

/* The RFC writes these two as unions on a bool, which are the same on the wire. */
typedef fattr3 *post_op_attr;
typedef nfs_fh3 *post_op_fh3;

struct object3args { nfs_fh3 object; };
struct failure3 { post_op_attr attributes; };

union GETATTR3res switch (nfsstat3 status) {
  case NFS3_OK: struct { fattr3 obj_attributes; } resok;
  default: void;
};

struct LOOKUP3args { nfs_fh3 dir; string name<>; };
union LOOKUP3res switch (nfsstat3 status) {
  case NFS3_OK: struct { nfs_fh3 object; post_op_attr obj_attributes; post_op_attr dir_attributes; } resok;
  default: failure3 resfail;
};

struct ACCESS3args { nfs_fh3 object; unsigned access; };
union ACCESS3res switch (nfsstat3 status) {
  case NFS3_OK: struct { post_op_attr obj_attributes; unsigned access; } resok;
  default: failure3 resfail;
};

struct READ3args { nfs_fh3 file; uint64 offset; unsigned count; };
union READ3res switch (nfsstat3 status) {
  case NFS3_OK: struct { post_op_attr file_attributes; unsigned count; bool eof; opaque data<>; } resok;
  default: failure3 resfail;
};

struct READDIRPLUS3args { nfs_fh3 dir; uint64 cookie; opaque cookieverf[8]; unsigned dircount; unsigned maxcount; };
struct entryplus3 {
  uint64 fileid;
  string name<>;
  uint64 cookie;
  post_op_attr name_attributes;
  post_op_fh3 name_handle;
  entryplus3 *nextentry;
};
union READDIRPLUS3res switch (nfsstat3 status) {
  case NFS3_OK: struct { post_op_attr dir_attributes; opaque cookieverf[8]; entryplus3 *entries; bool eof; } resok;
  default: failure3 resfail;
};

union FSINFO3res switch (nfsstat3 status) {
  case NFS3_OK:
    struct {
      post_op_attr obj_attributes;
      unsigned rtmax;
      unsigned rtpref;
      unsigned rtmult;
      unsigned wtmax;
      unsigned wtpref;
      unsigned wtmult;
      unsigned dtpref;
      uint64 maxfilesize;
      nfstime3 time_delta;
      unsigned properties;
    } resok;
  default: failure3 resfail;
};

program NFS_PROGRAM {
  version NFS_V3 {
    void NFSPROC3_NULL(void) = 0;
    GETATTR3res NFSPROC3_GETATTR(object3args) = 1;
    LOOKUP3res NFSPROC3_LOOKUP(LOOKUP3args) = 3;
    ACCESS3res NFSPROC3_ACCESS(ACCESS3args) = 4;
    READ3res NFSPROC3_READ(READ3args) = 6;
    READDIRPLUS3res NFSPROC3_READDIRPLUS(READDIRPLUS3args) = 17;
    FSINFO3res NFSPROC3_FSINFO(object3args) = 19;
  } = 3;
} = 100003;

typedef string dirpath<1024>;
enum mountstat3 { MNT3_OK = 0, MNT3ERR_NOENT = 2 };

union mountres3 switch (mountstat3 fhs_status) {
  case MNT3_OK: struct { opaque fhandle<64>; int auth_flavors<>; } mountinfo;
  default: void;
};

struct groupnode { string gr_name<255>; groupnode *gr_next; };
struct exportnode { dirpath ex_dir; groupnode *ex_groups; exportnode *ex_next; };
typedef exportnode *exports;

program MOUNT_PROGRAM {
  version MOUNT_V3 {
    void MOUNTPROC3_NULL(void) = 0;
    mountres3 MOUNTPROC3_MNT(dirpath) = 1;
    void MOUNTPROC3_UMNT(dirpath) = 3;
    exports MOUNTPROC3_EXPORT(void) = 5;
  } = 3;
} = 100005;
