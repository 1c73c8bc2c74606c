// The least that Node can do to write a folder: every file is ready in one pack. Arguments: the pack and the folder.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import process from 'node:process';

const [pack, out] = process.argv.slice(2);
const { folders, files } = JSON.parse(readFileSync(`${pack}.json`, 'utf8'));
const bytes = readFileSync(pack);
for (const folder of folders) mkdirSync(`${out}/${folder}`, { recursive: true });
let offset = 0;
for (const [name, size] of files) writeFileSync(`${out}/${name}`, bytes.subarray(offset, (offset += size)));
