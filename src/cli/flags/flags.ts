import { InvalidArgumentError, Option, type Command } from 'commander';

/** The flags that describe an input. One value serves every input; several go to the inputs in order. */
export interface InputFlags {
  readonly language?: string[];
  readonly role?: string[];
  readonly label?: string[];
  readonly encoding?: string[];
  readonly frameRate?: string[];
  readonly programmeStart?: string[];
  readonly offset?: number[];
  readonly select?: string[];
}

export interface EditorialFlags {
  readonly editorial?: boolean;
  readonly maxCps?: number;
  readonly maxLineLength?: number;
  readonly maxLines?: number;
  readonly minDuration?: number;
  readonly minGap?: number;
}

export interface JsonFlag {
  readonly json?: boolean;
}

export function number(text: string): number {
  if (!/^[+-]?(?:\d+\.?\d*|\.\d+|0x[\da-f]+)$/i.test(text)) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

export const commaList = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(',').map((item) => item.trim()),
];

export const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];
export const repeatedNumber = (text: string, earlier: number[] = []): number[] => [...earlier, number(text)];

export const choice = (flags: string, help: string, values: readonly string[]): Option =>
  new Option(flags, help).choices(values);

export const withInputFlags = (command: Command): Command =>
  command
    .optionsGroup('Input:')
    .option('--language <tag>', "BCP 47 (default: the file's own, then its name's)", repeated)
    .option('--role <role>', 'subtitle, caption or forced', repeated)
    .option('--label <text>', "the name in a player's menu", repeated)
    .option('--encoding <name>', 'such as windows-1252 (default: detected)', repeated)
    .option('--frame-rate <rate>', 'for time codes, such as 25 or 30000/1001', repeated)
    .option('--programme-start <tc>', 'subtracted from every time, such as 10:00:00:00', repeated)
    .option('--offset <seconds>', 'added to every time', repeatedNumber)
    .option('--select <x>', 'a track number, CC1-4, SERVICE1-63 or a teletext page', repeated);

export const withEditorialFlags = (command: Command): Command =>
  command
    .optionsGroup('Editorial warnings (any of these turns them on):')
    .option('--editorial', 'with the usual limits')
    .option('--max-cps <n>', 'characters a second (default: 20)', number)
    .option('--max-line-length <n>', 'characters in a line (default: 42)', number)
    .option('--max-lines <n>', 'lines in a cue (default: 2)', number)
    .option('--min-duration <seconds>', 'shortest cue (default: 0.8)', number)
    .option('--min-gap <seconds>', 'shortest gap between cues (default: 0.08)', number);

export const withJsonFlag = (command: Command): Command =>
  command.optionsGroup('Options:').option('--json', 'print the result, or the error, as JSON on standard output');

export const withOutputFileFlags = (command: Command): Command =>
  command
    .optionsGroup('Output:')
    .requiredOption(
      '-o, --output <file>',
      'a .srt, .vtt, .ttml, .mp4 or .3gp file, or a .json list of graphics; - for standard output',
    )
    .option('--format <extension>', 'the format, where the name does not say')
    .addOption(
      choice('--codec <codec>', 'in .mp4 and .3gp (default: tx3g; tigr for pictures, dims for scenes)', [
        'tx3g',
        'wvtt',
        'stpp',
        'tigr',
        'dims',
      ]),
    )
    .addOption(choice('--handler <handler>', 'for tx3g; Apple players want sbtl (default: text)', ['text', 'sbtl']));

export const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
