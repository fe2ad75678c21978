// Jobs on the server: waiting for one's own, and hearing of all that end, even while this tab was closed.
import { get, post, Refusal } from "../lib/server.js";
import { recall, remember } from "../lib/storage.js";
import { count } from "../lib/words.js";
import { app, beat, changed, complain, isUnfinished, linkTo, onChange, say } from "./app.js";
import { material } from "./project.js";

export const work = {
  /** @type {Map<number, JobReport>} of the jobs that have ended */
  reports: new Map(),
  /** The fragments whose joins the last assembling changed. */
  changedIds: new Set(),
};

/** @type {Map<number, { resolve(report: JobReport): void, reject(error: Error): void }>} */
const waiting = new Map();
const asked = new Set();
let run = "";

/**
 * Resolves when the job has ended and the page knows what it did, with null if it was stopped.
 * @type {(submitted: Promise<JobReport>) => Promise<Outcome | null>}
 */
export async function finish(submitted) {
  let report = await submitted;
  if (report.number) {
    const { number } = report;
    const ended =
      work.reports.get(number) ?? new Promise((resolve, reject) => waiting.set(number, { resolve, reject }));
    beat();
    await get("/api/job", { number, wait: true }); // most end before the next pulse would tell
    await beat();
    report = await ended;
  } else await beat();
  await material.fresh();
  if (report.problem) throw new Refusal(report.problem);
  announce(report);
  return report.state === "done" ? report.outcome : null;
}

/** @type {(report: JobReport) => void} */
function announce({ title, state, outcome, problem }) {
  if (problem) complain(new Refusal(problem));
  else if (state === "stopped" || !outcome) say(`${title} was stopped. Nothing is lost.`);
  else {
    const remarks = outcome.notices.length;
    const details = remarks || outcome.solved ? [linkTo(remarks ? count(remarks, "remark") : "Details", "work")] : [];
    say(outcome.text, details);
  }
}

/** @type {(job: JobCard) => Promise<void>} */
async function hearOf(job) {
  asked.add(job.number);
  const report = await get("/api/job", { number: job.number }).catch(() => void asked.delete(job.number));
  if (!report) return;
  work.reports.set(job.number, report);
  if (report.outcome?.solved) work.changedIds = new Set(report.outcome.solved.changed);
  const [own, told] = [waiting.get(job.number), recall("jobs told", { run, number: 0 })];
  const isNews = told.run !== run || job.number > told.number;
  if (isNews) remember("jobs told", { run, number: job.number });
  if (own) own.resolve(report);
  else if (isNews && !["correction", "undo", "follow"].includes(job.kind)) announce(report);
  waiting.delete(job.number);
  changed();
}

onChange(() => {
  if (!app.pulse) return;
  if (app.pulse.run !== run) {
    run = app.pulse.run;
    for (const { reject } of waiting.values()) reject(new Error("recon was started again before that work had ended."));
    for (const known of [asked, work.reports, waiting]) known.clear();
  }
  for (const job of app.pulse.jobs) if (!isUnfinished(job) && !asked.has(job.number)) hearOf(job);
});

/** The latest job of one of these kinds that has ended. @type {(...kinds: string[]) => JobReport | undefined} */
export function lastReport(...kinds) {
  const job = app.pulse?.jobs.findLast((one) => kinds.includes(one.kind) && work.reports.has(one.number));
  return job && work.reports.get(job.number);
}

/** @type {(kind: string) => boolean} */
export const isUnderWay = (kind) => app.pulse?.jobs.some((job) => job.kind === kind && isUnfinished(job)) ?? false;

/** @type {(job: JobCard) => Promise<void>} */
export async function stop({ number }) {
  await post("/api/job/stop", { number });
  await beat();
}

/** By default with the last options. @type {(options?: Schemas["Options"] | null) => Promise<Outcome | null>} */
export const assemble = (options = null) => finish(post("/api/work/assemble", { options }));
