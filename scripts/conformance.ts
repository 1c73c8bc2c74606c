// Runs the public suites and prints the tables of docs/conformance.md. Exits with 1 where the page says otherwise.
import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { format } from 'prettier';
import { SUITES } from '../test/conformance/suites.js';
import {
  differenceRows,
  DIFFERENCES_HEAD,
  documentedRows,
  figureRow,
  FIGURES_HEAD,
  markdown,
  surprises,
  type Row,
} from '../test/conformance/table.js';
import { CORPUS } from '../test/support/corpus.js';

if (!existsSync(CORPUS)) {
  console.error(`There is no corpus at ${CORPUS}; set CUEPACK_CORPUS to its folder.`);
  process.exit(1);
}

const figures: Row[] = [];
const faults: string[] = [];
for (const suite of SUITES) {
  console.error(`${suite.title} ...`);
  const result = await suite.run(CORPUS);
  figures.push(figureRow(suite, result));
  faults.push(...surprises(suite, result).map((surprise) => `${suite.title}: ${surprise}`));
}

for (const [head, rows] of [
  [FIGURES_HEAD, figures],
  [DIFFERENCES_HEAD, differenceRows(SUITES)],
] as const) {
  console.log(await format(markdown(head, rows), { parser: 'markdown' }));
  if (!isDeepStrictEqual(documentedRows(head), rows))
    faults.push(`The table "${head.join(', ')}" in docs/conformance.md differs from this one.`);
}
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exitCode = 1;
