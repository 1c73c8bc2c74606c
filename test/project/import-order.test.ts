import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { describe, expect, it } from 'vitest';

// The project's own configuration, less the rules that need a file on disk to get its types.
const eslint = new ESLint({ overrideConfig: tseslint.configs.disableTypeChecked });

async function faults(filePath: string, code: string): Promise<number> {
  const [result] = await eslint.lintText(code, { filePath });
  return result!.messages.filter(({ ruleId }) => ruleId === 'cuepack/import-order').length;
}

describe('the linter', () => {
  it.each([
    ['src/formats/x.ts', "import '../codecs/codec.js';"],
    ['src/codecs/wvtt/x.ts', "await import('../../containers/zip.js');"],
    ['src/api/x.ts', "export * from '../../workers/main.js';"],
    ['workers/x.ts', "import '../src/cli/main.js';"],
    ['src/model/x.ts', "import 'zod';"],
    ['src/packaging/x.ts', "import 'node:fs/promises';"],
    ['src/checks/x.ts', "import '@nestjs/common';"],
  ])('refuses in %s: %s', async (file, code) => {
    expect(await faults(file, code)).toBe(1);
  });

  it.each([
    ['src/codecs/x.ts', "import '../formats/format.js';"],
    ['src/cli/x.ts', "import '../../workers/main.js';"],
    ['src/storage/x.ts', "import 'node:fs';"],
  ])('allows in %s: %s', async (file, code) => {
    expect(await faults(file, code)).toBe(0);
  });
});
