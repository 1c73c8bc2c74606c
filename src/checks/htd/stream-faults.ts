import { FLICKS_PER_TICK } from '../../containers/ts/clock.js';
import type { Finding } from '../../model/finding.js';
import { fromTicks, type Flicks } from '../../model/time.js';
import { BASE_FORMAT, BASE_PROFILE_LEVEL, type TextConfig } from '../../text-stream/config.js';
import { IN_BAND_INDICES, LAST_OUT_OF_BAND_INDEX } from '../../text-stream/description-window.js';
import { isTx3gDescription } from '../../text-stream/received-descriptions.js';
import { StreamReceiver, type TimedChunk } from '../../text-stream/receiver.js';
import { reported } from './violations.js';

type Report = (code: string, severity: Finding['severity'], clause: string, message: string, time?: Flicks) => void;

/** What is wrong with a text stream's configuration, units and timeline. The HTD judges the rest. */
export function streamFindings(config: TextConfig, chunks: Iterable<TimedChunk>, track?: string): Finding[] {
  const findings: Finding[] = [];
  const report: Report = (code, severity, clause, message, time) => {
    findings.push({
      code,
      severity,
      message: time === undefined ? message : `at ${reported(time)} s, ${message}`,
      clause: `ISO/IEC 14496-17, ${clause}`,
      ...(track !== undefined && { track }),
      ...(time !== undefined && { time: reported(time) }),
    });
  };
  const receiver = new StreamReceiver(config);
  let latest = -Infinity;
  for (const chunk of chunks) {
    if (chunk.time < latest)
      report('text-out-of-order', 'error', '7.4.1', 'a sample comes after a later one', chunk.time);
    latest = chunk.time;
    receiver.receive(chunk);
  }
  checkConfig(config, receiver.descriptions.length > config.descriptions.length, report);
  for (const { code, clause, message, time } of receiver.faults) report(code, 'error', clause, message, time);
  for (const { index } of receiver.descriptions.filter(({ data }) => !isTx3gDescription(data))) {
    report('description-invalid', 'error', '7.4.8', `description ${index} is not a sound tx3g sample entry`);
  }
  checkTimeline(config, receiver, report);
  return findings;
}

function checkConfig(config: TextConfig, sentInBand: boolean, report: Report): void {
  const fault = (message: string): void => report('text-config-invalid', 'error', '7.6.2', `the TextConfig ${message}`);
  if (config.baseFormat !== BASE_FORMAT) fault(`has the reserved 3GPPBaseFormat ${config.baseFormat}`);
  if (config.profileLevel !== BASE_PROFILE_LEVEL) fault(`has the reserved profileLevel ${config.profileLevel}`);
  if (config.carriage === 'in-band' && config.descriptions.length > 0)
    fault('says in-band only, yet lists descriptions');
  if (config.carriage === 'out-of-band' && sentInBand) fault('says out-of-band only, yet descriptions come in-band');
  for (const { index } of config.descriptions) {
    if (index < IN_BAND_INDICES || index > LAST_OUT_OF_BAND_INDEX) fault(`lists index ${index}, outside 128 to 254`);
  }
}

function checkTimeline({ durationClock }: TextConfig, { samples }: StreamReceiver, report: Report): void {
  // Durations and time stamps are each rounded to their own clock.
  const tolerance = fromTicks(1, durationClock) + FLICKS_PER_TICK;
  samples.forEach(({ time, assembled }, position) => {
    if (!assembled) return;
    const next = samples[position + 1];
    if (!next && assembled.duration === 0) {
      const severity = assembled.sample.body.length > 0 ? 'error' : 'warning';
      report('ttu-last-duration-unknown', severity, '7.4.4', 'the last sample has duration 0', time);
    }
    if (!next || assembled.duration === 0) return;
    const gap = next.time - time - fromTicks(assembled.duration, durationClock);
    if (gap > tolerance) {
      report('text-gap', 'warning', '7.3', `no sample covers the ${reported(gap)} s after this one`, time);
    } else if (gap < -tolerance) {
      report('text-overlap', 'warning', '7.4.4', `a sample runs ${reported(-gap)} s into the next`, time);
    }
  });
}
