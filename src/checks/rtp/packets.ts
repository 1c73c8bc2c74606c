import type { TimedPayload } from '../../containers/rtp/receive/programme-time.js';
import { numberingOf, unitsIn } from '../../containers/rtp/receive/unpack-units.js';
import { firstFragmentOf, type Carriage } from '../../containers/rtp/session.js';
import type { Finding } from '../../model/finding.js';
import { formatClock, toSeconds } from '../../model/time.js';
import { TtuType, type Ttu } from '../../text-stream/ttu.js';

/** Descriptions, then whole samples, or one modifier fragment, or a text fragment and perhaps the first modifiers. */
const PATTERNS = /^5*(?:1*|3|4|23?)$/;

interface Rule {
  readonly code: string;
  readonly clause: string;
  readonly fault: string;
  readonly broken: (units: readonly Ttu[], marker: boolean, firstFragment: number) => boolean;
}

const endsSample = (unit: Ttu, firstFragment: number): boolean =>
  unit.type === TtuType.WholeSample || ('total' in unit && unit.number - firstFragment === unit.total - 1);

/** The flows of timed graphics may share a packet, and each is judged alone. */
const flowsIn = (units: readonly Ttu[]): Ttu[][] =>
  [...new Set(units.map(({ contentId }) => contentId))].map((id) => units.filter(({ contentId }) => contentId === id));

const RULES: readonly Rule[] = [
  {
    code: 'rtp-packet-pattern',
    clause: '4.6',
    fault: 'holds units in an order or mixture that is not allowed',
    broken: (units) => flowsIn(units).some((flow) => !PATTERNS.test(flow.map(({ type }) => type).join(''))),
  },
  {
    code: 'rtp-sample-untimed',
    clause: '4.1.2',
    fault: 'holds a sample after one of unknown duration, so its time is unknown',
    broken: (units) =>
      flowsIn(units).some((flow) =>
        flow.slice(0, -1).some((unit) => unit.type === TtuType.WholeSample && unit.duration === 0),
      ),
  },
  {
    code: 'rtp-marker-wrong',
    clause: '4',
    fault: "has a marker bit that does not say whether it holds a sample's end",
    broken: (units, marker, firstFragment) => marker !== units.some((unit) => endsSample(unit, firstFragment)),
  },
];

/** How a session's packets break RFC 4396: one finding for each rule, at the first packet that does. */
export function checkPackets(payloads: readonly TimedPayload[], { format }: Carriage, track: string): Finding[] {
  if (format === 'richmedia+xml') return [];
  const generic = format === 'mpeg4-generic';
  const firstFragment = numberingOf(payloads) ?? firstFragmentOf(format);
  const packets = payloads.map((payload) => ({ ...payload, units: unitsIn(payload) }));
  const findings = RULES.flatMap(({ code, clause, fault, broken }): Finding[] => {
    const [first, ...others] = packets.filter(({ units, marker }) => broken(units, marker, firstFragment));
    if (!first) return [];
    const message = `the packet for ${formatClock(first.time)} ${fault}${others.length > 0 ? `, as do ${others.length} more` : ''}`;
    // ISO/IEC 14496-17 only advises these rules for RFC 3640.
    const severity = generic ? 'warning' : 'error';
    return [{ code, severity, message, clause: `RFC 4396, ${clause}`, track, time: toSeconds(first.time) }];
  });
  if (generic || firstFragment === 1) return findings;
  const message = 'fragments are numbered from 0, and not from 1';
  return [...findings, { code: 'rtp-fragment-numbers', severity: 'error', message, clause: 'RFC 4396, 4.1.3', track }];
}
