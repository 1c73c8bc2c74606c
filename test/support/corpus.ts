import path from 'node:path';

/** Apart from `needs.ts`, so that scripts can find the corpus without loading the test runner. */
export const CORPUS = process.env.CUEPACK_CORPUS ?? path.resolve(import.meta.dirname, '../../../shared/corpus');
