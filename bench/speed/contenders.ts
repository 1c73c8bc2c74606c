import { createRequire } from 'node:module';
import path from 'node:path';
import { CLI } from '../../test/support/cli.js';

export const cuepack = (...args: readonly string[]): string[] => [process.execPath, CLI, ...args];

export const floor = (script: 'write-files' | 'copy-bytes', ...args: readonly string[]): string[] => [
  process.execPath,
  path.join(import.meta.dirname, 'floors', `${script}.js`),
  ...args,
];

/** The native program itself: the package's Node launcher would add its own start to every run. */
const SHAKA_PACKAGER = path.join(
  path.dirname(createRequire(import.meta.url).resolve('shaka-packager')),
  'bin',
  `packager-${process.platform === 'darwin' ? 'osx' : process.platform}-${process.arch}`,
);

/** WebVTT to wvtt in 4 s segments, with a static MPD. */
export const shakaPackager = (input: string, out: string): string[] => [
  SHAKA_PACKAGER,
  `in=${input},stream=text,language=en,init_segment=${out}/init.mp4,segment_template=${out}/$Number$.m4s`,
  ...['--segment_duration', '4', '--generate_static_live_mpd', '--mpd_output', `${out}/manifest.mpd`, '--quiet'],
];
