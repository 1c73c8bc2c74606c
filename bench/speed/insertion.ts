import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { cuepack, floor } from './contenders.js';
import { race } from './measure.js';
import { checkReadsBack } from './same-text.js';
import { dialogue, writeSubtitles } from './subtitles.js';
import { printRace } from './table.js';

const BITS_PER_SECOND = 8_000_000;
const CLIP_SECONDS = 10;

const ffmpeg = (options: string): string[] => ['ffmpeg', '-v', 'error', ...options.split(' ')];

const ENCODERS = { 'MPEG-2': 'mpeg2video', 'H.264': 'libx264 -preset veryfast' };
type Video = keyof typeof ENCODERS;

/** Standard-definition video at 6.5 Mb/s with audio, in a constant 8 Mb/s multiplex. */
function makeProgramme(video: Video, seconds: number, scratch: string): string {
  const sources = '-f lavfi -i testsrc2=s=720x576:r=25,noise=alls=12:allf=t -f lavfi -i sine=r=48000';
  const codecs = `-c:v ${ENCODERS[video]} -b:v 6500k -maxrate 6500k -bufsize 1800k -g 25 -c:a mp2 -b:a 192k`;
  for (const options of [
    `${sources} -t ${CLIP_SECONDS} ${codecs} clip.nut`,
    `-stream_loop -1 -i clip.nut -t ${seconds} -c copy -muxrate ${BITS_PER_SECOND} programme.ts`,
  ]) {
    execFileSync('ffmpeg', ffmpeg(options).slice(1), { cwd: scratch });
  }
  return path.join(scratch, 'programme.ts');
}

export async function insertion(video: Video, megabytes: number, rounds: number, scratch: string): Promise<void> {
  const seconds = (megabytes * 8e6) / BITS_PER_SECOND;
  const programme = makeProgramme(video, seconds, scratch);
  const lines = dialogue((seconds - 4) / 3600);
  const input = writeSubtitles(path.join(scratch, 'film.en'), 'srt', lines);
  const results = await race(
    {
      cuepack: (out) => cuepack('package', input, '-o', out, '--media', programme, '--ts', 'sl'),
      Floor: (out) => floor('copy-bytes', programme, `${out}/stream.ts`),
      'ffmpeg -c copy': (out) => [
        ...ffmpeg('-i'),
        programme,
        ...`-map 0 -c copy -muxrate ${BITS_PER_SECOND}`.split(' '),
        `${out}/stream.ts`,
      ],
    },
    scratch,
    { rounds, keep: false },
  );
  const stream = path.join(results.cuepack.out, 'stream.ts');
  strictEqual(statSync(stream).size, statSync(programme).size, 'the programme changed its size');
  await checkReadsBack(stream, lines);
  for (const file of [programme, ...Object.values(results).map(({ out }) => out)]) rmSync(file, { recursive: true });
  printRace(`Text into a ${megabytes} MB constant-rate ${video} programme`, results);
}
