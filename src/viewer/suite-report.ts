import { readFileSync } from 'node:fs';
import type { Failure } from '../analysis/regression/check-trace.js';
import type { SuiteResult, TraceResult } from '../analysis/regression/suite.js';
import { attempt } from '../io/errors.js';
import { counted } from '../io/text.js';
import { escapeHtml, htmlDocument } from './html.js';

const IMAGE_BYTES = 8 * 2 ** 20;
const MOST_LISTED = 20;
const ORDER: readonly TraceResult['status'][] = ['failed', 'error', 'unknown', 'updated', 'passed'];

/** Every trace's first failure is pictured before any trace's second. */
function figuresOf(results: readonly TraceResult[]): Map<Failure, string> {
  const figures = new Map<Failure, string>();
  const ranked = results
    .flatMap(({ failures }) => failures.map((failure, rank) => ({ failure, rank })))
    .sort((a, b) => a.rank - b.rank);
  let bytes = 0;
  for (const { failure } of ranked) {
    if (!failure.images || bytes > IMAGE_BYTES) continue;
    const html = Object.entries(failure.images).map(([name, path]) => {
      const png = attempt(`read ${path}`, () => readFileSync(path, 'base64'));
      return `<figure><figcaption>${name}</figcaption><img alt="${name}" src="data:image/png;base64,${png}"></figure>`;
    });
    figures.set(failure, `<div class="figures">${html.join('')}</div>`);
    bytes += figures.get(failure)!.length;
  }
  return figures;
}

function section({ trace, status, message, failures }: TraceResult, figures: ReadonlyMap<Failure, string>): string {
  const listed = failures
    .slice(0, MOST_LISTED)
    .map((failure) => `<p>${escapeHtml(failure.sentence)}</p>${figures.get(failure) ?? ''}`);
  const rest = failures.length > MOST_LISTED ? `<p class="quiet">And ${failures.length - MOST_LISTED} more.</p>` : '';
  const body = failures.length > 0 ? listed.join('') + rest : `<p class="quiet">${escapeHtml(message)}</p>`;
  return `<section><h2><span class="badge ${status}">${status}</span> ${escapeHtml(trace)}</h2>${body}</section>`;
}

/** The results of `clearcut test` as one page with its images inside. */
export function suiteHtml(folder: string, result: SuiteResult): string {
  const results = result.results.toSorted((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status));
  const figures = figuresOf(results);
  const unpictured = results.flatMap(({ failures }) => failures).length - figures.size;
  const counts = ORDER.filter((status) => result[status] > 0).map(
    (status) => `<span class="badge ${status}">${result[status]} ${status}</span>`,
  );
  const leftOut =
    unpictured > 0 ? `Left out: the images of ${counted(unpictured, 'failing output')}, and` : 'Left out:';
  return htmlDocument(
    folder,
    `<main class="suite"><h1>clearcut test ${escapeHtml(folder)}</h1><p>${counts.join(' ')}</p>
<p class="quiet">${leftOut} the events, which <code>clearcut view</code> shows.</p>
${results.map((one) => section(one, figures)).join('\n')}</main>`,
  );
}
