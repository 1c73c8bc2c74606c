import type { Command } from 'commander';
import type { Runner } from './program.js';

export function addRtp(program: Command, _run: Runner): void {
  program.command('rtp').description('send or receive timed text over RTP');
}
