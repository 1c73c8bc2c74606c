import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { scratchFolder } from './scratch.js';

export interface Recipe {
  readonly video?: 'mpeg2' | 'h264' | 'hevc' | 'none';
  readonly audio?: 'mp2' | 'ac3' | 'aac' | 'none';
  /** Default: 6. */
  readonly seconds?: number;
  /** Bits a second of a constant-rate multiplex; without it the rate varies. */
  readonly muxrate?: number;
  /** The 33-bit clock wraps this many seconds into the programme, roughly. */
  readonly wrapAfter?: number;
  /** Further output options of FFmpeg. */
  readonly more?: readonly string[];
}

/** A key frame each second, and B frames, so that the first frame decoded is not sent at its own time. */
const VIDEO = {
  mpeg2: ['-c:v', 'mpeg2video', '-g', '25', '-bf', '2', '-sc_threshold', '1000000000', '-q:v', '8'],
  h264: ['-c:v', 'libx264', '-preset', 'ultrafast', '-g', '25', '-bf', '2', '-sc_threshold', '0'],
  hevc: ['-c:v', 'libx265', '-preset', 'ultrafast', '-x265-params', 'keyint=25:scenecut=0:log-level=none:pools=none'],
};

const WRAP_SECONDS = 2 ** 33 / 90_000;
/** FFmpeg starts a transport stream's timestamps this late. */
const FFMPEG_START_SECONDS = 1.4;

const made = new Map<string, string>();

/** The path of a tiny 25 fps transport stream made by FFmpeg. Each recipe is made once in a test file. */
export function programme(recipe: Recipe = {}): string {
  const { video = 'h264', audio = 'mp2', seconds = 6, muxrate, wrapAfter, more = [] } = recipe;
  const known = made.get(JSON.stringify(recipe));
  if (known) return known;
  const file = path.join(scratchFolder(), 'programme.ts');
  execFileSync('ffmpeg', [
    ...['-v', 'error', '-nostdin'],
    ...(video === 'none' ? [] : ['-f', 'lavfi', '-i', `testsrc=size=96x64:rate=25:duration=${seconds}`]),
    ...(audio === 'none' ? [] : ['-f', 'lavfi', '-i', `sine=sample_rate=48000:duration=${seconds}`]),
    ...(video === 'none' ? [] : ['-pix_fmt', 'yuv420p', '-threads', '1', ...VIDEO[video]]),
    ...(audio === 'none' ? [] : ['-c:a', audio, '-b:a', '64k']),
    ...(muxrate === undefined ? [] : ['-muxrate', String(muxrate)]),
    ...(wrapAfter === undefined ? [] : ['-output_ts_offset', String(WRAP_SECONDS - FFMPEG_START_SECONDS - wrapAfter)]),
    ...more,
    ...['-f', 'mpegts', file],
  ]);
  made.set(JSON.stringify(recipe), file);
  return file;
}

export interface ProbedPacket {
  /** Modulo 2^33, as in the file. */
  readonly pts: number;
  readonly key: boolean;
  readonly data: Buffer;
}

/** The packets of one stream as ffprobe sees them; `stream` is a specifier such as `v:0` or `i:256`. */
export function ffprobePackets(file: string, stream: string): ProbedPacket[] {
  const options = ['-v', 'quiet', '-of', 'json', '-select_streams', stream, '-show_packets', '-show_data', file];
  const { packets } = JSON.parse(execFileSync('ffprobe', options, { encoding: 'utf8', maxBuffer: 2 ** 28 })) as {
    packets: { pts: number; flags: string; data: string }[];
  };
  return packets.map(({ pts, flags, data }) => ({
    pts: (pts + 2 ** 33) % 2 ** 33,
    key: flags.startsWith('K'),
    data: Buffer.from(
      data
        .split('\n')
        .map((line) => line.slice(10, 50).replaceAll(' ', ''))
        .join(''),
      'hex',
    ),
  }));
}
