import { execFileSync } from 'node:child_process';

/** Runs FFmpeg or ffprobe in a folder and gives its output. Arguments are split at spaces. */
export const runTool = (tool: 'ffmpeg' | 'ffprobe', folder: string, command: string): Buffer =>
  execFileSync(tool, ['-v', 'error', ...command.split(/ +/)], { cwd: folder, maxBuffer: 2 ** 26, stdio: 'pipe' });

export interface ProbedPacket {
  readonly time: number;
  readonly key: boolean;
}

/** The packets of a file's first video or audio stream as ffprobe times them, in decode order. */
export function probePackets(folder: string, file: string, stream: 'v' | 'a'): ProbedPacket[] {
  const command = `-select_streams ${stream}:0 -show_entries packet=pts_time,flags -of json ${file}`;
  const { packets } = JSON.parse(runTool('ffprobe', folder, command).toString()) as {
    packets: { pts_time: string; flags: string }[];
  };
  return packets.map((packet) => ({ time: Number(packet.pts_time), key: packet.flags.startsWith('K') }));
}
