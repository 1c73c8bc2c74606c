// What runs inside the browser. Each function is sent there as text, so it uses nothing from outside itself.
// The project is compiled without the DOM's types; the few that are needed are declared here.

interface PageElement {
  readonly innerText: string;
  querySelectorAll(selector: string): Iterable<PageElement>;
}

interface NativeTrack {
  readonly mode: string;
  readonly activeCues: Iterable<{ getCueAsHTML(): { textContent: string } }> | null;
}

export interface Video {
  currentTime: number;
  readonly duration: number;
  readonly ended: boolean;
  readonly seeking: boolean;
  readonly readyState: number;
  readonly buffered: { readonly length: number; start(index: number): number };
  readonly played: { readonly length: number; end(index: number): number };
  readonly error: { message: string } | null;
  readonly textTracks: Iterable<NativeTrack>;
  play(): Promise<void>;
  pause(): void;
  requestVideoFrameCallback(callback: (now: number, frame: { mediaTime: number }) => void): number;
}

/** A line of a player's subtitle menu. */
export interface MenuItem {
  readonly language: string;
  readonly label: string;
}

/** One player behind the calls that the tests make. */
export interface Driver {
  menu(): MenuItem[];
  select(index: number): void;
  /** Whether it is safe to seek after `select`. */
  isReady(): boolean;
}

/** Starts a player on the page's video. With a preferred language, subtitles are on from the first segment. */
export type StartDriver = (url: string, preferredLanguage?: string) => Promise<Driver>;

export interface Stage {
  readonly video: Video;
  /** Holds the video and whatever a player draws over it. */
  readonly frame: PageElement;
  readonly overlay: PageElement;
  readonly errors: string[];
  driver?: Driver;
  /** How far the video had played when a player ended the title itself, before the video element did. */
  endedAt?: number;
  /** The lines on screen, whether the player or the browser draws them. */
  text(): string;
  /** Whether the picture is one of the programme's marked frames. */
  isMarked(): boolean;
}

interface Canvas {
  drawImage(video: Video, ...area: number[]): void;
  getImageData(...area: number[]): { data: number[] };
}

declare const OffscreenCanvas: new (width: number, height: number) => { getContext(kind: '2d'): Canvas };
declare const document: { getElementById(id: string): unknown };

export const PAGE = `<!doctype html>
<link rel="icon" href="data:,">
<style>
  body { margin: 0; font-family: sans-serif }
  #frame { position: relative; width: 640px; height: 360px }
  video, #overlay, .shaka-text-container { position: absolute; inset: 0; width: 100%; height: 100% }
  .shaka-text-container { font-size: 20px; color: white }
</style>
<div id="frame"><video id="video" muted></video><div id="overlay"></div></div>`;

export function setStage(): void {
  const [video, frame, overlay] = ['video', 'frame', 'overlay'].map((id) => document.getElementById(id)) as [
    Video,
    PageElement,
    PageElement,
  ];
  const stage: Stage = {
    video,
    frame,
    overlay,
    errors: [],
    text() {
      const showing = [...video.textTracks].filter(({ mode }) => mode === 'showing');
      const native = showing.flatMap(({ activeCues }) =>
        [...(activeCues ?? [])].map((cue) => cue.getCueAsHTML().textContent),
      );
      const lines = [...native, frame.innerText].join('\n').split('\n');
      return lines
        .map((line) => line.replaceAll('\u00a0', ' ').trim())
        .filter(Boolean)
        .join('\n');
    },
    isMarked() {
      const canvas = new OffscreenCanvas(1, 1).getContext('2d');
      canvas.drawImage(video, 0, 0, 1, 1);
      return (canvas.getImageData(0, 0, 1, 1).data[0] ?? 0) > 128;
    },
  };
  Object.assign(globalThis, { stage });
}
