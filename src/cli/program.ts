import { createRequire } from 'node:module';
import type { Command } from 'commander';
import type { Sources } from '../bytes/source.js';
import type { CheckFlags } from './check.js';
import type { ConvertFlags } from './convert.js';
import {
  choice,
  commaList,
  examples,
  withOutputFileFlags,
  number,
  repeated,
  repeatedNumber,
  withEditorialFlags,
  withInputFlags,
  withJsonFlag,
} from './flags/flags.js';
import type { InspectFlags } from './inspect.js';
import type { PackageFlags } from './flags/job-from-flags.js';
import { addRtp } from './rtp/program.js';
import { StrictCommand } from './flags/strict-command.js';

/** Runs a command on the user's own files and keeps its exit status. */
export type Runner = (command: (sources: Sources) => Promise<number>) => Promise<void>;

const SETTINGS = '\nSettings are environment variables, such as PORT, HOST, REDIS_URL and CUEPACK_API_KEYS.';

/** Every command and flag. A command's code is loaded only when it runs. */
export function createProgram(run: Runner): Command {
  const { version } = createRequire(import.meta.url)('cuepack/package.json') as { version: string };
  const program = new StrictCommand('cuepack')
    .description('Packages subtitles for DASH, HLS, broadcast and RTP, and checks that a decoder can keep up.')
    .version(version)
    .exitOverride()
    .addHelpText(
      'after',
      examples(
        'cuepack package film.de.srt -o out --dash wvtt,stpp',
        'cuepack check out/manifest.mpd',
        'cuepack help package',
      ),
    )
    .addHelpText('after', '\nExit status: 0 done, 1 bad input or an I/O fault, 2 bad usage, 3 a check failed.');
  addPackage(program, run);
  addConvert(program, run);
  addInspectAndCheck(program, run);
  addRtp(program, run);
  program
    .command('serve')
    .description('run the job API; without REDIS_URL, its worker too')
    .addHelpText('after', SETTINGS)
    .addHelpText('after', examples('PORT=8080 CUEPACK_DATA_DIR=./data cuepack serve'))
    .action(async () => (await import('./serve.js')).run());
  program
    .command('worker')
    .description('run jobs from Redis')
    .addHelpText('after', SETTINGS)
    .addHelpText('after', examples('REDIS_URL=redis://127.0.0.1:6379 PORT=8081 cuepack worker'))
    .action(async () => (await import('./worker.js')).run());
  return program;
}

function addPackage(program: Command, run: Runner): void {
  const command = program
    .command('package')
    .description('cut subtitles into text tracks, with manifests and a report')
    .argument('[input...]', 'subtitle files, containers or manifests; - for standard input')
    .optionsGroup('Outputs (default: --dash wvtt):')
    .requiredOption('-o, --output <dir>', 'a folder, or s3://bucket/prefix/')
    .option('--dash <codecs>', 'any of wvtt,stpp,tx3g; tigr or dims for timed graphics', commaList)
    .option('--hls <codecs>', 'webvtt or stpp', commaList)
    .addOption(choice('--ts <carriage>', 'an MPEG-2 transport stream', ['sl', 'direct', 'teletext']))
    .option('--ts-segments', 'cut the transport stream at the segment edges')
    .addOption(
      choice('--ts-placement <how>', 'replace null packets or add packets (default: auto)', ['auto', 'nulls', 'add']),
    )
    .option('--origin-pts <pts>', 'the PTS of time 0 in a stream with no media', number)
    .option('--pid <pid>', 'the PID of each track in turn (default: free ones)', repeatedNumber)
    .option('--page <page>', 'the teletext page of each track in turn (default: 888)', repeatedNumber)
    .option('--rtp', 'an SDP file and a packet capture')
    .addOption(choice('--layout <layout>', 'how segments are listed', ['timeline', 'number', 'single-file', 'sidecar']))
    .optionsGroup('Programme:')
    .option('--attach <manifest>', 'add the text to an existing MPD or master playlist', repeated)
    .option('--skip-period <id>', 'a period that is not programme time, such as an advert', repeated)
    .option(
      '--first-pts <ticks>',
      "for HLS: each period's first timestamp at 90 kHz, where it cannot be read",
      repeatedNumber,
    )
    .option('--text-base-url <url>', 'where players will find the output folder')
    .option('--title-base-url <url>', "where players will find the attached title's folder")
    .option('--media <file>', 'the transport stream or MP4 that the text belongs to')
    .option('--programme <number>', 'which programme of the media', number)
    .option('--segment-duration <seconds>', '(default: 4)', number)
    .option('--duration <seconds>', "(default: the programme's, else the last cue's end)", number)
    .addOption(
      choice('--htd <mode>', 'what to do when a decoder could not keep up (default: warn)', [
        'warn',
        'strict',
        'repair',
      ]),
    )
    .option('--max-shift <seconds>', 'how far --htd repair may move a cue (default: 5)', number);
  withInputFlags(command).option('--default', 'make the first input the default track');
  withJsonFlag(withEditorialFlags(command))
    .option('--job <file>', 'a job as JSON; output and programme flags override its fields')
    .addHelpText(
      'after',
      '\nAn input flag given once serves every input; given once for each, it goes to them in order.',
    )
    .addHelpText(
      'after',
      examples(
        'cuepack package film.en.srt film.de.vtt -o out --dash wvtt,stpp,tx3g --hls webvtt --ts sl',
        'cuepack package film.fr.stl -o title --attach title/manifest.mpd --attach title/master.m3u8',
        'cuepack package film.de.srt -o out --media programme.ts --ts teletext --page 150',
        'cuepack package --job job.json -o out',
      ),
    )
    .action((files: string[], flags: PackageFlags) =>
      run(async (sources) => (await import('./package.js')).run(files, flags, sources)),
    );
}

function addConvert(program: Command, run: Runner): void {
  const command = program
    .command('convert')
    .description('write one track as a single file')
    .argument('<input>', 'a subtitle file, manifest, MP4 or transport stream; - for standard input');
  withOutputFileFlags(command).option('--duration <seconds>', "(default: the last cue's end)", number);
  withJsonFlag(withInputFlags(command))
    .addHelpText(
      'after',
      examples('cuepack convert film.stl -o film.vtt', 'cuepack convert recording.ts --select CC1 -o film.srt'),
    )
    .action((file: string, flags: ConvertFlags) =>
      run(async (sources) => (await import('./convert.js')).run(file, flags, sources)),
    );
}

function addInspectAndCheck(program: Command, run: Runner): void {
  const file = 'anything that cuepack reads; - for standard input';
  const inspect = program
    .command('inspect')
    .description('show the tracks, descriptors, samples and cues of a file')
    .argument('<file>', file);
  withJsonFlag(withInputFlags(inspect))
    .addHelpText('after', examples('cuepack inspect out/stream.ts', 'cuepack inspect film.mp4 --json'))
    .action((name: string, flags: InspectFlags) =>
      run(async (sources) => (await import('./inspect.js')).run(name, flags, sources)),
    );

  const check = program
    .command('check')
    .description("run the HTD and the other checks on anyone's file or manifest")
    .argument('<file>', file)
    .option('--segment-duration <seconds>', 'for a file that has no segments (default: 4)', number)
    .addOption(
      choice('--htd <mode>', 'whether the HTD fails the check (default: strict; warn for TTML)', ['warn', 'strict']),
    );
  withJsonFlag(withEditorialFlags(withInputFlags(check)))
    .addHelpText('after', examples('cuepack check out/stream.ts', 'cuepack check film.ttml --editorial --json'))
    .action((name: string, flags: CheckFlags) =>
      run(async (sources) => (await import('./check.js')).run(name, flags, sources)),
    );
}
