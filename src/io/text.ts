/** Shows control and direction characters as escapes, so that text from a trace cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A part of a file name that is safe on every system. */
export function fileNamePart(text: string): string {
  const safe = text.replace(/[^\p{L}\p{N}_-]+/gu, '-').replace(/^-+|-+$/g, '');
  const part = [...safe].slice(0, 48).join('') || 'unnamed';
  return /^(con|prn|aux|nul|com\d|lpt\d)$/i.test(part) ? `${part}_` : part;
}

/** "1 event", "2,000 events". */
export function counted(count: number, noun: string, plural: string = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? noun : plural}`;
}
