import { pidName } from '../ts/packet.js';
import type { Pes } from '../ts/read/demux.js';
import { programmeTime } from '../ts/timing/programme-time.js';
import { adtsSplitter, type AdtsFrame } from './adts.js';
import { AudioLine, FRAME } from './audio-line.js';
import { aacSampleEntry, channelsOf } from './sample-entries.js';
import { cannotRemux, type Cut, type RemuxSetting, type TrackRemuxer, type TrackSummary } from './track.js';

/** Damage can look like a frame of another kind, but not this often in a row. */
const FRAMES_OF_A_CHANGE = 16;

/** AAC in ADTS to samples. */
export class AudioRemuxer implements TrackRemuxer {
  readonly cuts: Cut[] = [];
  private readonly split = adtsSplitter();
  private line: AudioLine | undefined;
  private strangers = 0;

  constructor(
    private readonly pid: number,
    private readonly setting: RemuxSetting,
  ) {}

  push({ pts, payload, offset, whole }: Pes): void {
    const { frames, carried, damaged } = this.split(payload, whole);
    const { programme, diagnostics } = this.setting;
    if (damaged && this.line) {
      diagnostics.once('media-audio-damaged', `${pidName(this.pid)} has bytes that are not AAC; skipped`, { offset });
    }
    const time = pts === undefined ? undefined : programmeTime(programme, pts, offset);
    frames.forEach((frame, index) => {
      const line = this.lineFor(frame, offset);
      const due = time === undefined ? undefined : line?.ticks(time);
      line?.add(frame.data, due === undefined ? undefined : due + FRAME * (carried ? index - 1 : index));
    });
  }

  end(): TrackSummary {
    if (!this.line) {
      throw this.setting.diagnostics.error(
        'media-undecodable',
        `${pidName(this.pid)} has no AAC frames; is it scrambled?`,
      );
    }
    this.line.end();
    const { configuration, mediaStart } = this.line;
    const { sampleRate, objectType } = configuration;
    return {
      facts: { kind: 'audio', codecs: `mp4a.40.${objectType}`, sampleRate, channels: channelsOf(configuration) },
      format: { codec: 'mp4a', handler: 'soun', descriptions: [aacSampleEntry(configuration)], timescale: sampleRate },
      mediaStart,
    };
  }

  /** Undefined for a frame that does not fit the track. */
  private lineFor(frame: AdtsFrame, offset: number): AudioLine | undefined {
    const { audioobjecttype: objectType, samplingfrequencyindex: frequencyIndex, samplerate: sampleRate } = frame;
    const channelConfiguration = frame.channelcount;
    const usable = sampleRate !== undefined && channelConfiguration !== 0 && frame.sampleCount === FRAME;
    if (usable) {
      const configuration = { objectType, frequencyIndex, sampleRate, channelConfiguration };
      this.line ??= new AudioLine(configuration, pidName(this.pid), this.setting, this.cuts);
      const first = this.line.configuration;
      if (
        first.objectType === objectType &&
        first.sampleRate === sampleRate &&
        first.channelConfiguration === channelConfiguration
      ) {
        this.strangers = 0;
        return this.line;
      }
    }
    if (++this.strangers < FRAMES_OF_A_CHANGE) return undefined;
    const cause = usable
      ? 'changes its sample rate, channels or profile on the way'
      : 'has a custom channel layout or several blocks in a frame';
    throw cannotRemux(`the AAC of ${pidName(this.pid)} ${cause}`, this.setting.diagnostics, offset);
  }
}
