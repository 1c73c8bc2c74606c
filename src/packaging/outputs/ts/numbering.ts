/** The PID and teletext page of each track: the operator's, else free ones. */
import { asBuffer } from '../../../bytes/reader.js';
import { NULL_PID, pidName } from '../../../containers/ts/packet.js';
import type { TsProgramme } from '../../../containers/ts/read/programme.js';
import { DescriptorTag, type ProgramMap } from '../../../containers/ts/tables.js';
import { readTeletextDescriptor } from '../../../formats/teletext/read.js';
import { DEFAULT_PAGE } from '../../../formats/teletext/write.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';

/** What ISO/IEC 13818-1 and DVB leave free starts here. ATSC keeps the PIDs from 0x1FF0 on. */
const [FIRST_PID, LAST_PID] = [0x20, 0x1fef];
const FIRST_TEXT_PID = 0x100;

/** Those that a PMT names, with its entitlement streams, whether or not they have packets in this file. */
function pidsOf({ pmtPid, pcrPid, descriptors, streams }: ProgramMap): number[] {
  const entitlements = [...descriptors, ...streams.flatMap((stream) => stream.descriptors)]
    .filter(({ tag, body }) => tag === DescriptorTag.ConditionalAccess && body.length >= 4)
    .map(({ body }) => asBuffer(body).readUInt16BE(2) & NULL_PID);
  return [pmtPid, pcrPid, ...streams.map(({ pid }) => pid), ...entitlements];
}

/** `asked`, then for each further track the first of `candidates` that is still free. */
function complete(
  count: number,
  asked: readonly number[],
  candidates: readonly number[],
  taken: ReadonlySet<number>,
): number[] {
  return [...asked, ...candidates.filter((each) => !taken.has(each) && !asked.includes(each))].slice(0, count);
}

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

function refuseExcess(field: string, asked: readonly number[], count: number): void {
  if (asked.length <= count) return;
  throw new CuepackError(
    'job-invalid',
    `${field} has more values (${asked.length}) than the job has inputs (${count})`,
  );
}

/** Free PIDs follow the programme's own streams, where an operator looks for them. */
export function choosePids(
  count: number,
  asked: readonly number[],
  programme: TsProgramme | undefined,
  diagnostics: Diagnostics,
): number[] {
  refuseExcess('pids', asked, count);
  const taken = new Set(programme && [...programme.packetsByPid.keys(), ...programme.allMaps.flatMap(pidsOf)]);
  const clash = asked.find((pid) => taken.has(pid));
  if (clash !== undefined) {
    throw diagnostics.error(
      'ts-pid-in-use',
      `${pidName(clash)} is in use in the media; choose another, or leave the choice to cuepack`,
    );
  }
  const own = programme?.streams.map(({ pid }) => pid + 1) ?? [];
  const first = Math.min(
    own.reduce((a, b) => Math.max(a, b), FIRST_TEXT_PID),
    LAST_PID,
  );
  const pids = complete(count, asked, [...range(first, LAST_PID), ...range(FIRST_PID, first - 1)], taken);
  if (pids.length < count) throw diagnostics.error('ts-pid-in-use', 'the media leaves too few PIDs free for the text');
  return pids;
}

export function choosePages(
  count: number,
  asked: readonly number[],
  programme: TsProgramme | undefined,
  diagnostics: Diagnostics,
): number[] {
  refuseExcess('pages', asked, count);
  const announced = (programme?.streams ?? [])
    .flatMap(({ descriptors }) => descriptors)
    .filter(({ tag }) => tag === DescriptorTag.Teletext)
    .flatMap(({ body }) => readTeletextDescriptor(body));
  const taken = new Set(announced.map(({ page }) => Number(page)));
  const pages = complete(count, asked, [...range(DEFAULT_PAGE, 899), ...range(100, DEFAULT_PAGE - 1).reverse()], taken);
  for (const page of asked.filter((each) => taken.has(each))) {
    diagnostics.warn(
      'teletext-page-in-use',
      `the programme has a page ${page} already; viewers who dial it may get either`,
    );
  }
  if (asked.length === 0 && taken.has(DEFAULT_PAGE)) {
    diagnostics.warn(
      'teletext-page-in-use',
      `the programme has a page ${DEFAULT_PAGE} already, so the text goes on ${pages.join(', ')}`,
    );
  }
  return pages;
}

/** A programme with no streams yet, whose PMT and PCR keep clear of `pids`. */
export function emptyProgramme(pids: readonly number[]): ProgramMap {
  const [pmtPid = 0, pcrPid = 0] = complete(2, [], range(0x1000, LAST_PID), new Set(pids));
  return { number: 1, pmtPid, pcrPid, version: 0, descriptors: [], streams: [] };
}
