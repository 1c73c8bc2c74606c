// The least that Node can do to pass a file's bytes through itself. Arguments: the file and its copy.
import { Buffer } from 'node:buffer';
import { openSync, readSync, writeSync } from 'node:fs';
import process from 'node:process';

const [from, to] = [openSync(process.argv[2], 'r'), openSync(process.argv[3], 'w')];
// Away from the start of a page, for the reason that src/storage/file/bytes.ts gives.
const buffer = Buffer.allocUnsafe(1 << 21).subarray(2032, 2032 + (1 << 20));
for (let size; (size = readSync(from, buffer)) > 0;) writeSync(to, buffer, 0, size);
