import { insertText, requireInsertable } from '../../containers/ts/insert/insert.js';
import { PACKET_BYTES } from '../../containers/ts/packet.js';
import type { ProgramMap } from '../../containers/ts/tables.js';
import { withText } from '../../containers/ts/write/announce.js';
import type { Delivered, Multiplex } from '../../containers/ts/write/multiplex.js';
import { standAlone } from '../../containers/ts/write/stand-alone.js';
import { blaming } from '../../model/diagnostics.js';
import { toSeconds, type Flicks } from '../../model/time.js';
import type { SegmentPlan } from '../../model/timeline.js';
import { planEnd } from '../plan.js';
import type { OpenOutput, OutputSetting, OutputWork, WrittenOutput } from './output.js';
import type { TsOptions } from './ts-options.js';
import { carrierOf } from './ts/carrier.js';
import type { Feed } from './ts/feeds.js';
import { choosePages, choosePids, emptyProgramme } from './ts/numbering.js';
import { stagePieces } from './ts/pieces.js';
import { teletextFeed } from './ts/teletext-feed.js';
import { textStreamFeed } from './ts/text-stream-feed.js';

/** An MPEG-2 transport stream: the media with the text in it, if the media is one, else the text alone. */
export const openOutput: OpenOutput<TsOptions> = (options, setting) => {
  const { job, media } = setting;
  const diagnostics = media?.ts ? setting.diagnostics.about(media.source.name) : setting.diagnostics;
  if (media?.ts) requireInsertable(media.ts, diagnostics);
  warnOfIdleOptions(options, setting);
  const pids = choosePids(job.inputs.length, options.pids ?? [], media?.ts, diagnostics);
  const pages =
    options.carriage === 'teletext' ? choosePages(job.inputs.length, options.pages ?? [], media?.ts, diagnostics) : [];
  const write = (work: OutputWork): Promise<WrittenOutput> =>
    writeStream({ ...options, pids, pages }, { ...setting, diagnostics }, work);
  if (!media?.ts) return { write };
  const { source, ts: programme, duration: end } = media;
  const { carriage, placement = 'auto' } = options;
  return {
    write: (work) => blaming(source.name, () => write(work)),
    ...(carriage !== 'teletext' && {
      carrier(plan) {
        const segmentStarts = segmentStartsOf(options, plan);
        const announce = (map: ProgramMap): ProgramMap => map;
        const insertion = { source, programme, announce, placement, segmentStarts, diagnostics };
        return carrierOf(insertion, carriage, { pid: 0, plan, from: programme.textFrom, end }, pids.length);
      },
    }),
  };
};

const segmentStartsOf = ({ segmented }: TsOptions, plan: SegmentPlan): Flicks[] | undefined =>
  segmented ? plan.edges.slice(0, -1) : undefined;

function warnOfIdleOptions(
  { carriage, pages, placement, originPts }: TsOptions,
  { media, diagnostics }: OutputSetting,
): void {
  const idle = (field: string, where: string): void =>
    diagnostics.warn('field-ignored', `${field} applies only ${where}; ignored`);
  if (pages && carriage !== 'teletext') idle('pages', 'to teletext');
  if (placement && !media?.ts) idle('placement', 'where the media is a transport stream');
  if (originPts !== undefined && media?.ts) idle('originPts', 'to a stream of only text');
  if (media && !media.ts) {
    const message = 'the media is not a transport stream, so the transport stream holds only the text';
    diagnostics.warn('ts-text-only', message, { input: media.source.name });
  }
}

type Numbered = TsOptions & Required<Pick<TsOptions, 'pids' | 'pages'>>;

async function writeStream(
  options: Numbered,
  setting: OutputSetting,
  { tracks, plan, progress }: OutputWork,
): Promise<WrittenOutput> {
  const { carriage, segmented, pids, pages } = options;
  const { media, sink, diagnostics } = setting;
  const end = media?.ts ? media.duration : planEnd(plan);
  const feeds = tracks.map((prepared, index) => {
    progress(0);
    const feed = { pid: pids[index] ?? 0, plan, from: media?.ts?.textFrom ?? -Infinity, end };
    return carriage === 'teletext'
      ? teletextFeed(prepared, pages[index] ?? 0, segmented, feed)
      : textStreamFeed(prepared, carriage, feed);
  });
  const multiplex = multiplexOf(feeds, options, setting, plan);
  const pathOf = (piece: number): string => (segmented ? `stream/${piece + 1}.ts` : 'stream.ts');
  const staged = await stagePieces(multiplex, pathOf, sink, progress);
  const delivered = multiplex.delivered();
  if (multiplex.placement === 'add' && options.placement !== 'add')
    diagnostics.warn('ts-packets-added', sayAdded(delivered));
  const timeOf = (piece: number): number => toSeconds(plan.edges[multiplex.pieces[piece] ?? Infinity] ?? end);
  const entry = {
    type: 'ts',
    path: pathOf(0),
    carriage,
    originPts: multiplex.originPts,
    placement: multiplex.placement,
    ...(media?.ts && {
      programme: media.ts.map.number,
      nullPacketsReplaced: delivered.nullPacketsReplaced,
      packetsAdded: delivered.packetsAdded,
    }),
    tracks: tracks.map(({ track }, index) => ({
      id: track.id,
      pid: pids[index],
      ...(pages.length > 0 && { page: pages[index] }),
    })),
    ...(segmented && {
      segments: multiplex.pieces.map((_, piece) => ({
        path: pathOf(piece),
        start: timeOf(piece),
        end: timeOf(piece + 1),
      })),
    }),
  };
  const violations = new Map(
    tracks.map(({ track }, index) => [track.id, feeds[index]?.judge(delivered.arrivals) ?? []]),
  );
  return { entries: [entry], violations, ...staged };
}

function multiplexOf(
  feeds: readonly Feed[],
  options: Numbered,
  { media, diagnostics }: OutputSetting,
  plan: SegmentPlan,
): Multiplex {
  const packets = feeds.flatMap((feed) => feed.packets);
  const announcements = feeds.map(({ announcement }) => announcement);
  const segmentStarts = segmentStartsOf(options, plan);
  if (!media?.ts) {
    const map = withText(emptyProgramme(options.pids), announcements);
    return standAlone({ map, packets, duration: planEnd(plan), originPts: options.originPts, segmentStarts });
  }
  // Receivers that knew the programme look at a PMT again only if its version_number, of five bits, has changed.
  const announce = (map: ProgramMap): ProgramMap => ({
    ...withText(map, announcements),
    version: (map.version + 1) % 32,
  });
  const { source, ts: programme } = media;
  return insertText({
    source,
    programme,
    packets,
    announce,
    placement: options.placement ?? 'auto',
    segmentStarts,
    diagnostics,
  });
}

const sayAdded = ({ packetsAdded }: Delivered): string =>
  `the programme has no null packets to replace, so ${packetsAdded} packets (${packetsAdded * PACKET_BYTES} bytes) are added`;
