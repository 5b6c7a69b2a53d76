import { printable } from '../../io/text.js';
import type { SuiteResult, TraceResult } from './suite.js';

/** XML has no way to write most control characters, so they are spelled out. */
function escaped(text: string): string {
  return printable(text)
    .replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\ufffe\uffff]/g, '\ufffd');
}

function testCase({ trace, status, message, failures, seconds }: TraceResult): string {
  const start = `    <testcase classname="clearcut" name="${escaped(trace)}" time="${seconds}"`;
  if (status === 'passed' || status === 'updated') return `${start}/>`;
  const element = status === 'failed' ? 'failure' : 'error';
  const attachments = failures
    .flatMap(({ images }) => Object.values(images ?? {}))
    .map((path) => `[[ATTACHMENT|${escaped(path)}]]`);
  return [
    `${start}>`,
    `      <${element} type="${status}" message="${escaped(message)}">${failures.map(({ sentence }) => escaped(sentence)).join('\n')}</${element}>`,
    ...(attachments.length > 0 ? [`      <system-out>${attachments.join('\n')}</system-out>`] : []),
    '    </testcase>',
  ].join('\n');
}

export function junitXml({ results, failed, unknown, error }: SuiteResult): string {
  const counts = `name="clearcut" tests="${results.length}" failures="${failed}" errors="${unknown + error}"`;
  const lines = [
    `<testsuites ${counts}>`,
    `  <testsuite ${counts}>`,
    ...results.map(testCase),
    '  </testsuite>',
    '</testsuites>',
  ];
  return `<?xml version="1.0" encoding="UTF-8"?>\n${lines.join('\n')}\n`;
}
