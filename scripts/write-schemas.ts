// Writes the JSON Schemas that the package ships.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import * as z from 'zod';
import { jobSchema } from '../src/packaging/job.js';
import { reportSchema } from '../src/packaging/report/schema.js';

const folder = path.resolve(import.meta.dirname, '../dist/schemas');
mkdirSync(folder, { recursive: true });
for (const [name, schema] of Object.entries({ job: jobSchema, report: reportSchema })) {
  // As input: a field with a default is optional in a job, and a later report may have more fields.
  const document = { title: `A cuepack ${name}`, ...z.toJSONSchema(schema, { io: 'input' }) };
  writeFileSync(path.join(folder, `${name}.json`), `${JSON.stringify(document, undefined, 2)}\n`);
}
