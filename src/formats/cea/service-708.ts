import { add, formatClock, fromMillis, OPEN_END, type Flicks } from '../../model/time.js';
import { ScreenLog } from '../grid/screen-log.js';
import { LAST_COLUMN, Window708 } from './window-708.js';

/** CEA-708's C0 and C1 code sets. */
const Code = {
  Backspace: 0x08,
  FormFeed: 0x0c,
  CarriageReturn: 0x0d,
  ClearRow: 0x0e,
  Extended: 0x10,
  Wide: 0x18,
  MusicNote: 0x7f,
  SetWindow: 0x80,
  ClearWindows: 0x88,
  DisplayWindows: 0x89,
  HideWindows: 0x8a,
  ToggleWindows: 0x8b,
  DeleteWindows: 0x8c,
  Delay: 0x8d,
  CancelDelay: 0x8e,
  Reset: 0x8f,
  PenAttributes: 0x90,
  PenColour: 0x91,
  PenLocation: 0x92,
  WindowAttributes: 0x97,
  DefineWindow: 0x98,
} as const;

/** How many bytes follow each C1 code from 0x88 to 0x97. */
const C1_PARAMETERS = [1, 1, 1, 1, 1, 1, 0, 0, 2, 3, 2, 0, 0, 0, 0, 4];

/** The G2 set and G3's only sign. A decoder shows an underscore for a character that it lacks. */
// prettier-ignore
const EXTENDED: Readonly<Record<number, string>> = {
  0x20: ' ', 0x21: '\u00a0', 0x25: '…', 0x2a: 'Š', 0x2c: 'Œ', 0x30: '█', 0x31: '‘', 0x32: '’', 0x33: '“', 0x34: '”', 0x35: '•',
  0x39: '™', 0x3a: 'š', 0x3c: 'œ', 0x3d: '℠', 0x3f: 'Ÿ', 0x76: '⅛', 0x77: '⅜', 0x78: '⅝', 0x79: '⅞', 0x7a: '│', 0x7b: '┐',
  0x7c: '└', 0x7d: '─', 0x7e: '┘', 0x7f: '┌', 0xa0: '[CC]',
};

/** A full input buffer ends a delay. Decoders hold at least 128 bytes, and this many commands are no fewer. */
const INPUT_BUFFER = 128;

const ERASED_UNSEEN = 'text is erased or scrolled out of a hidden window before it is shown, so it is left out';

const isCharacter = (code: number): boolean => (code & 0x7f) >= 0x20;

/** How many bytes follow a code, so that those which mean nothing here can be skipped. */
function parameterCount(code: number, next = 0, third = 0): number {
  if (isCharacter(code)) return 0;
  if (code >= Code.DefineWindow) return 6;
  if (code >= Code.SetWindow) return C1_PARAMETERS[code - Code.ClearWindows] ?? 0;
  if (code !== Code.Extended) return Math.max(0, (code >> 3) - 1);
  if (isCharacter(next)) return 1;
  if (next < 0x20) return 1 + (next >> 3);
  return next < 0x90 ? 5 + ((next >> 3) & 1) : 2 + (third & 0x1f);
}

type Command = readonly [code: number, parameters: readonly number[]];

const isText = ([code, [first = 0]]: Command): boolean =>
  code === Code.Wide || isCharacter(code === Code.Extended ? first : code);

/** The screen of one CEA-708 caption service. */
export class Service708 {
  private readonly windows = new Map<number, Window708>();
  private current?: Window708;
  /** What waits for the end of a Delay command. */
  private delay?: { readonly until: Flicks; readonly held: Command[] };

  readonly log = new ScreenLog(() =>
    [...this.windows.values()].sort((a, b) => a.top - b.top).flatMap((window) => window.look() ?? []),
  );

  /** `wide` decodes the two bytes of a P16 character. */
  constructor(private readonly wide: (bytes: readonly number[]) => string) {}

  /** Takes a service block. */
  push(block: readonly number[], arrival: Flicks): void {
    this.waitUntil(arrival);
    for (let at = 0, code = block[0]; code !== undefined; code = block[at]) {
      const count = parameterCount(code, block[at + 1], block[at + 2]);
      const parameters = block.slice(at + 1, (at += 1 + count));
      if (parameters.length === count) this.take([code, parameters], arrival);
      else
        this.log.note(
          'caption-data-damaged',
          `CEA-708 data is cut short, first at ${formatClock(arrival)}; text may be missing`,
        );
    }
  }

  close(end?: Flicks): void {
    this.waitUntil(OPEN_END);
    this.log.close(end);
    if ([...this.windows.values()].some((window) => window.hasUnseenText))
      this.log.note('caption-never-shown', 'the captions end with text that is loaded but never shown; it is left out');
  }

  /** DelayCancel and Reset act as they arrive; every other command waits its turn. */
  private take(command: Command, time: Flicks): void {
    const [code] = command;
    if (code === Code.Reset) {
      if (this.delay?.held.some(isText))
        this.log.note('caption-never-shown', `a reset at ${formatClock(time)} discards delayed text; it is left out`);
      this.delay = undefined;
    }
    if (code === Code.CancelDelay) this.endDelay(time);
    else if (!this.delay) this.run(command, time);
    else if (this.delay.held.push(command) >= INPUT_BUFFER) this.endDelay(time);
  }

  private waitUntil(time: Flicks): void {
    while (this.delay && this.delay.until <= time) this.endDelay(this.delay.until);
  }

  private endDelay(time: Flicks): void {
    const held = this.delay?.held ?? [];
    this.delay = undefined;
    for (const command of held) this.take(command, time);
  }

  private run(command: Command, time: Flicks): void {
    const [code, parameters] = command;
    const [first = 0] = parameters;
    if (isText(command)) this.write(this.character(command), time);
    else if (code >= Code.DefineWindow) this.define(code & 7, parameters, time);
    else if (code >= Code.SetWindow && code < Code.ClearWindows) this.current = this.windows.get(code & 7);
    else if (code >= Code.ClearWindows && code <= Code.DeleteWindows) this.changeWindows(code, first, time);
    else if (code === Code.Reset) this.changeWindows(Code.DeleteWindows, 0xff, time);
    else if (code === Code.Delay) this.delay = { until: add(time, fromMillis(first * 100)), held: [] };
    else if (this.current) this.edit(this.current, code, parameters, time);
  }

  private character([code, parameters]: Command): string {
    if (code === Code.Wide) return this.wide(parameters);
    if (code === Code.Extended) return EXTENDED[parameters[0] ?? 0] ?? '_';
    return code === Code.MusicNote ? '♪' : String.fromCharCode(code);
  }

  private write(char: string, time: Flicks): void {
    if (!this.current) {
      this.log.note('caption-never-shown', `text at ${formatClock(time)} has no window to be shown in; it is left out`);
      return;
    }
    if (this.current.visible) this.log.type(time);
    if (!this.current.write(char)) this.log.note('caption-row-cut', `a row is cut after ${LAST_COLUMN} characters`);
  }

  private define(id: number, parameters: readonly number[], time: Flicks): void {
    const window = this.windows.get(id) ?? new Window708(() => this.log.note('caption-erased-unseen', ERASED_UNSEEN));
    // Encoders repeat the definition of a window while they write into it, for receivers that tune in.
    if (!window.isDefinedAs(parameters)) {
      if (window.visible || (parameters[0] ?? 0) & 0x20) this.log.cut(time);
      window.define(parameters);
    }
    this.windows.set(id, (this.current = window));
  }

  private changeWindows(code: number, bitmap: number, time: Flicks): void {
    for (const [id, window] of this.windows) {
      if ((bitmap & (1 << id)) === 0) continue;
      const shows = code === Code.DisplayWindows || code === Code.ToggleWindows;
      if (window.visible ? code !== Code.DisplayWindows : shows) this.log.cut(time);
      if (code === Code.ClearWindows) window.clear();
      else if (code !== Code.DeleteWindows) window.setVisible(code === Code.ToggleWindows ? !window.visible : shows);
      else {
        window.clear();
        this.windows.delete(id);
        if (this.current === window) this.current = undefined;
      }
    }
  }

  private edit(window: Window708, code: number, parameters: readonly number[], time: Flicks): void {
    if (window.visible) {
      if (code === Code.Backspace) this.log.type(time);
      else if (code >= Code.FormFeed && code <= Code.ClearRow) this.log.cut(time);
      else if (code === Code.PenLocation && window.hasTextAt(parameters)) this.log.jump(time);
    }
    if (code === Code.Backspace) window.backspace();
    else if (code === Code.FormFeed) window.clear();
    else if (code === Code.CarriageReturn) window.carriageReturn();
    else if (code === Code.ClearRow) window.clearRow();
    else if (code === Code.PenAttributes) window.setPenAttributes(parameters);
    else if (code === Code.PenColour) window.setPenColour(parameters);
    else if (code === Code.PenLocation) window.setPenLocation(parameters);
    else if (code === Code.WindowAttributes) window.setAttributes(parameters);
  }
}
