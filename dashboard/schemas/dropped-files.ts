export type NamedFile = readonly [path: string, file: File];

const SCHEMA_FILE = /\.(proto|x)$|^buf\.(work\.)?yaml$/i;

async function filesUnder(entry: FileSystemEntry, isInFolder: boolean): Promise<NamedFile[]> {
  if (entry.isFile) {
    // A folder holds all sorts. A file that the user chose is the server's to judge.
    if (isInFolder && !SCHEMA_FILE.test(entry.name)) return [];
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [[entry.fullPath.slice(1), file]];
  }
  if (entry.name.startsWith(".") || entry.name === "node_modules") return [];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: NamedFile[] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found;
    for (const child of batch) found.push(...(await filesUnder(child, true)));
  }
}

/** The files of a drop, folders included. Call it within the event: the browser empties `items` afterwards. */
export async function droppedFiles({ items }: DataTransfer): Promise<NamedFile[]> {
  const found = Array.from(items, (item): NamedFile[] | Promise<NamedFile[]> => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    if (entry) return filesUnder(entry, false);
    return file ? [[file.name, file]] : [];
  });
  return (await Promise.all(found)).flat();
}
