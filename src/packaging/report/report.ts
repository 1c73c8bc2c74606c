import type { HtdVerdict } from '../../checks/htd/verdict.js';
import type { HrmVerdict } from '../../checks/imsc-hrm/verdict.js';
import type { SvgVerdict } from '../../checks/svg/verdict.js';
import { CuepackError, type Warning } from '../../model/diagnostics.js';
import type { Role } from '../../model/track.js';
import type { RepairChange } from '../repair/draft.js';
import { shortSeconds } from '../../model/wording.js';

/** `report.json`. Times are in seconds. */
export interface Report {
  readonly schemaVersion: 1;
  readonly duration: number;
  readonly tracks: readonly TrackReport[];
  /** Empty after a failed strict check. */
  readonly outputs: readonly OutputEntry[];
  readonly warnings: readonly Warning[];
}

/** A line of the report's `outputs`. Each output adds the facts that only it knows. */
export interface OutputEntry {
  readonly type: string;
  readonly path: string;
  readonly [fact: string]: unknown;
}

export interface TrackReport {
  readonly id: string;
  readonly input: string;
  readonly format: string;
  readonly language: string;
  readonly role: Role;
  readonly label?: string;
  readonly cues: number;
  /** What was added to the file's times: the offset less the programme start. */
  readonly shift?: number;
  /** How the file's time codes were read. */
  readonly timecode?: { readonly frameRate: string; readonly dropFrame: boolean };
  /** `applies` is false for a track of pictures, which has no 3GPP text stream to judge. */
  readonly htd: HtdVerdict & { readonly applies?: false };
  /** For a text track that is written as stpp. */
  readonly hrm?: HrmVerdict;
  /** For a track of SVG scenes. */
  readonly svg?: SvgVerdict;
  /** With `htd: repair`; empty if the track passed as it was. */
  readonly repairs?: readonly RepairChange[];
}

/** A line for each of a track's HTD violations: `de, segment 31 (120-124 s): …` */
export function* violationsOf({ id, htd }: Pick<TrackReport, 'id' | 'htd'>): Generator<Warning> {
  for (const { number, start, end, violations } of htd.segments) {
    for (const { code, message } of violations) {
      yield { code, message: `${id}, segment ${number} (${shortSeconds(start)}-${shortSeconds(end)} s): ${message}` };
    }
  }
}

/** A track failed the HTD under `strict` or `repair`. The report has been written, and nothing else. */
export class CheckFailedError extends CuepackError {
  override readonly name = 'CheckFailedError';

  constructor(readonly report: Report) {
    const failed = report.tracks.filter((track) => !track.htd.pass);
    const [first] = failed[0] ? violationsOf(failed[0]) : [];
    const what = failed.length === 1 ? 'a track fails' : `${failed.length} tracks fail`;
    const repair = failed[0]?.repairs ? ', and no repair within the largest shift passes' : '';
    super('htd-failed', `${what} the Hypothetical Text Decoder${repair}; ${first?.message ?? ''}`, {
      input: failed[0]?.input,
    });
  }
}
