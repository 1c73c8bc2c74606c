import type { Finding } from '../../model/finding.js';
import { toSeconds, type Flicks } from '../../model/time.js';

/** Every check of a transport stream, with the rule that it rests on. */
const RULES = {
  'ts-sync-lost': ['error', 'ETSI TR 101 290, 5.2.1 (1.1)'],
  'ts-cut-packet': ['warning', 'ISO/IEC 13818-1, 2.4.3.2'],
  'ts-transport-error': ['error', 'ETSI TR 101 290, 5.2.2 (2.1)'],
  'ts-continuity': ['error', 'ISO/IEC 13818-1, 2.4.3.3'],
  'ts-crc': ['error', 'ISO/IEC 13818-1, Annex A'],
  'ts-table-invalid': ['error', 'ISO/IEC 13818-1, 2.4.4.8'],
  'ts-pat-missing': ['error', 'ISO/IEC 13818-1, 2.4.4.3'],
  'ts-pmt-missing': ['error', 'ISO/IEC 13818-1, 2.4.4.8'],
  'ts-pat-interval': ['error', 'ETSI TR 101 290, 5.2.1 (1.3.a)'],
  'ts-pmt-interval': ['error', 'ETSI TR 101 290, 5.2.1 (1.5.a)'],
  'ts-tables-once': ['warning', 'ETSI TR 101 290, 5.2.1 (1.3.a and 1.5.a)'],
  'ts-pid-missing': ['warning', 'ETSI TR 101 290, 5.2.1 (1.6)'],
  'ts-pcr-missing': ['error', 'ISO/IEC 13818-1, 2.7.2'],
  'ts-pcr-interval': ['error', 'ISO/IEC 13818-1, 2.7.2'],
  'ts-pcr-jump': ['error', 'ISO/IEC 13818-1, 2.4.3.5'],
  'ts-timestamp-stray': ['warning', 'ISO/IEC 13818-1, 2.4.3.7'],
  'ts-data-lost': ['error', 'ISO/IEC 13818-1, 2.4.3.6'],
  'ts-text-undescribed': ['warning', 'ISO/IEC 13818-1, 2.6.40'],
  'ts-text-unreadable': ['error', 'ISO/IEC 14496-17, 5.3 and 6.1'],
  'ts-text-untimed': ['error', 'ISO/IEC 14496-17, 5.1'],
  'ts-after-programme': ['warning', 'ISO/IEC 13818-1, 2.4.3.7'],
  'ts-teletext-late': ['error', 'ETSI EN 300 472, 5'],
} as const satisfies Record<string, readonly [Finding['severity'], string]>;

export type TsRule = keyof typeof RULES;

export interface TsPlace {
  readonly offset: number;
  readonly time?: Flicks;
  readonly track?: string;
}

/** A stream that breaks a rule tends to break it thousands of times. */
const LISTED_PER_RULE = 100;

export class TsFindings {
  private readonly listed: Finding[] = [];
  private readonly counts = new Map<TsRule, { count: number; lastOffset: number }>();

  constructor(private readonly input: string) {}

  add(code: TsRule, message: string, { offset, time, track }: TsPlace): void {
    const count = (this.counts.get(code)?.count ?? 0) + 1;
    this.counts.set(code, { count, lastOffset: offset });
    if (count > LISTED_PER_RULE) return;
    const more = { ...(time !== undefined && { time: toSeconds(time) }), ...(track !== undefined && { track }) };
    this.listed.push({ ...this.finding(code, message, offset), ...more });
  }

  get all(): Finding[] {
    const unlisted = [...this.counts]
      .filter(([, { count }]) => count > LISTED_PER_RULE)
      .map(([code, { count, lastOffset }]) =>
        this.finding(code, `${count - LISTED_PER_RULE} more of this kind, up to here, are not listed`, lastOffset),
      );
    return [...this.listed, ...unlisted];
  }

  private finding(code: TsRule, message: string, offset: number): Finding {
    const [severity, clause] = RULES[code];
    return { code, severity, message, clause, input: this.input, offset };
  }
}
