import { CuepackError } from '../../model/diagnostics.js';

const CAUSES = new Map([
  ['EACCES', 'permission denied'],
  ['EPERM', 'permission denied'],
  ['EROFS', 'the file system is read-only'],
  ['EISDIR', 'it is a folder'],
  ['ENOTDIR', 'a part of the path is a file'],
  ['EEXIST', 'a part of the path is a file'],
  ['ELOOP', 'it is a link that may not be followed'],
  ['ENAMETOOLONG', 'the name is too long'],
]);

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

export const isMissing = (error: unknown): boolean => ['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '');

function fault(code: string, verb: string, error: unknown, input: string): unknown {
  if (!(error instanceof Error) || !('syscall' in error)) return error;
  const known = CAUSES.get(errorCode(error) ?? '');
  const message = `cannot ${verb} it: ${known ?? error.message.replace(/, \w+(?: '.*)?$/s, '')}`;
  return new CuepackError(code, message, { input, retryable: known === undefined, cause: error });
}

/** The system's error as one that names the file and the cause. Other errors pass through. */
export function readFault(error: unknown, input: string): unknown {
  if (isMissing(error)) return new CuepackError('source-not-found', 'there is no such file', { input });
  return fault('source-unreadable', 'read', error, input);
}

export function writeFault(error: unknown, input: string): unknown {
  if (!['ENOSPC', 'EDQUOT'].includes(errorCode(error) ?? '')) return fault('write-failed', 'write', error, input);
  return new CuepackError('storage-full', 'cannot write it: no space is left on the disk', { input, retryable: true });
}
