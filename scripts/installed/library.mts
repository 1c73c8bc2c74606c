// Compiled and run against the installed package by check-install.sh, with no types but the package's own.
import { checkText, packageText, readText, type Job, type Report } from 'cuepack';
import jobSchema from 'cuepack/schemas/job.json' with { type: 'json' };
import reportSchema from 'cuepack/schemas/report.json' with { type: 'json' };

const source = 'lighthouse.en.srt';
const job: Job = { inputs: [{ source }], outputs: [{ type: 'dash', codecs: ['stpp'] }] };
const report: Report = await packageText(job, { outDir: 'library-out' });
const [given, packaged] = [await readText(source), await readText('library-out/manifest.mpd')];

// @ts-expect-error The types know the roles.
export const mistyped: Job = { inputs: [{ source, role: 'karaoke' }] };

if (report.tracks[0]?.cues !== given.cues.length) throw new Error('the report counts other cues');
if (packaged.cues[0]?.text !== given.cues[0]?.text) throw new Error('the track holds other text');
if (!(await checkText('library-out/manifest.mpd')).pass) throw new Error('the track fails its check');
if (!jobSchema.required.includes('inputs') || !reportSchema.required.includes('tracks'))
  throw new Error('wrong schemas');
