import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { describeNeeding } from './needs.js';

/** Makes `unshare` run a command as the root of namespaces of its own, which takes no privilege. */
export const UNSHARE = ['--user', '--map-root-user', '--mount'];

/** As `describeNeeding`, for a suite that also needs user namespaces, which not every system gives. */
export function describeUnshared(needs: readonly string[], title: string, suite: () => void): void {
  const { status } = spawnSync('unshare', [...UNSHARE, 'mount', '-t', 'tmpfs', 'tmpfs', tmpdir()]);
  describeNeeding(status === 0 ? needs : [...needs, 'user namespaces'], title, suite);
}
