import type { Command } from 'commander';
import {
  choice,
  examples,
  number,
  repeated,
  repeatedNumber,
  withInputFlags,
  withJsonFlag,
  withOutputFileFlags,
} from '../flags/flags.js';
import type { Runner } from '../program.js';
import type { ReceiveFlags } from './receive.js';
import type { SendFlags } from './send.js';

export function addRtp(program: Command, run: Runner): void {
  const rtp = program.command('rtp').description('send or receive timed text and graphics over RTP');
  addSend(rtp, run);
  addReceive(rtp, run);
}

function addSend(rtp: Command, run: Runner): void {
  const command = rtp
    .command('send')
    .description('write an SDP file, then send subtitles in real time')
    .argument('<input...>', 'anything that cuepack reads; further sessions take the next even ports')
    .optionsGroup('Session:')
    .requiredOption('--to <host:port>', 'where RTP goes; RTCP goes to the port after it')
    .requiredOption('--sdp <file>', 'written before the first packet')
    .option('--mtu <bytes>', 'the largest UDP payload (default: 1400)', number)
    .addOption(choice('--payload <format>', 'for text (default: 3gpp-tt)', ['3gpp-tt', 'mpeg4-generic']))
    .option('--payload-type <n>', 'from 96 to 127 (default: 96)', number)
    .option('--clock <hz>', 'the rate of timestamps and durations (default: 1000)', number)
    .addOption(
      choice('--descriptions <where>', 'out-of-band is in the SDP (default: out-of-band)', [
        'out-of-band',
        'in-band',
        'both',
      ]),
    )
    .option('--ttl <hops>', 'for multicast (default: 1)', number)
    .optionsGroup('Timing:')
    .option('--speed <factor>', 'programme seconds in a second (default: 1)', number)
    .option('--delay <seconds>', 'between the SDP and the first packet (default: 1)', number)
    .option('--repeat <n>', 'send each packet this many times (default: 1)', number)
    .option('--refresh <seconds>', 'send a lasting sample again, for late joiners; 0 for never (default: 10)', number)
    .option('--duration <seconds>', "(default: the last cue's end)", number);
  withJsonFlag(withInputFlags(command))
    .addHelpText('after', examples('cuepack rtp send film.de.srt --to 127.0.0.1:5004 --sdp film.sdp --repeat 3'))
    .action((files: string[], flags: SendFlags) =>
      run(async (sources) => (await import('./send.js')).run(files, flags, sources)),
    );
}

function addReceive(rtp: Command, run: Runner): void {
  const command = rtp
    .command('receive')
    .description('record a session, and write it on BYE, a time-out or Ctrl-C')
    .optionsGroup('Session:')
    .requiredOption('--sdp <file>', 'describes the session')
    .option('--listen <host:port>', "port 0 takes any free one (default: the SDP's address and port)")
    .option('--timeout <seconds>', 'of silence; 0 for none (default: 30)', number)
    .option('--select <x>', 'a track number, where the SDP has several; or write all, with {track} in -o', repeated)
    .option('--language <tag>', "BCP 47 (default: the SDP's)", repeated)
    .option('--offset <seconds>', 'added to every time', repeatedNumber);
  withJsonFlag(withOutputFileFlags(command))
    .addHelpText(
      'after',
      examples(
        'cuepack rtp receive --sdp film.sdp -o film.vtt',
        "cuepack rtp receive --sdp film.sdp -o 'film-{track}.3gp'",
      ),
    )
    .action((flags: ReceiveFlags) => run(async (sources) => (await import('./receive.js')).run(flags, sources)));
}
