import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { runTool } from './mp4-tools.js';

/** At 30000/1001 frames a second, with a key frame every 60. From frame 255, the mark, 30 frames are red. */
export const TITLE = { seconds: 12.012, segmentSeconds: 2.002, markSeconds: 8.5085 } as const;

/** Encodes the small H.264 and AAC programme that every title is cut from, and gives its path. It has B-frames. */
export function encodeProgramme(folder: string): string {
  const inputs = `-f lavfi -i color=0x406080:s=160x90:r=30000/1001:d=${TITLE.seconds} -f lavfi -i sine=r=48000:d=${TITLE.seconds}`;
  const video =
    '-vf drawbox=c=red:t=fill:enable=between(n\\,255\\,284) -c:v libx264 -preset veryfast -pix_fmt yuv420p -bf 2 -g 60 -keyint_min 60 -sc_threshold 0';
  runTool('ffmpeg', folder, `${inputs} ${video} -c:a aac -b:a 24k programme.mp4`);
  return path.join(folder, 'programme.mp4');
}

/** Has FFmpeg repackage `programme` in a new folder; `output` is its output options and file. */
export function ffmpegTitle(programme: string, folder: string, output: string): void {
  mkdirSync(folder, { recursive: true });
  runTool('ffmpeg', folder, `-i ${path.relative(folder, programme)} -map 0 -c copy ${output}`);
}

/** Has Shaka Packager package `programme` in a new folder. `files` names a stream's outputs, given `video` or `audio`. */
export function shakaTitle(programme: string, folder: string, files: (stream: string) => string, flags: string): void {
  mkdirSync(folder, { recursive: true });
  const streams = ['video', 'audio'].map((stream) => `in=${programme},stream=${stream},${files(stream)}`);
  const launcher = createRequire(import.meta.url).resolve('shaka-packager');
  const args = [...streams, '--segment_duration', String(TITLE.segmentSeconds), ...flags.split(' ')];
  execFileSync(process.execPath, [launcher, ...args], { cwd: folder, stdio: 'pipe' });
}

/** For `shakaTitle`: a file for each segment, or one for each stream. */
export const inSegments = (stream: string): string =>
  `init_segment=${stream}/init.mp4,segment_template=${stream}/$Number$.m4s`;
export const inOneFile = (stream: string): string => `output=${stream}.mp4`;
