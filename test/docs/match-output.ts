const ANY = '…';

export function printed(actual: string, { language, text }: { language: string; text: string }): boolean {
  if (language !== 'json') return hasLines(actual, text);
  const expected = JSON.parse(text);
  return jsonValuesIn(actual).some((value) => fits(value, expected));
}

function hasLines(actual: string, expected: string): boolean {
  const linesOf = (text: string) => text.split('\n').map((line) => line.trim().replace(/\s+/g, ' '));
  const rest = linesOf(actual);
  return linesOf(expected)
    .filter((line) => line !== '' && line !== ANY)
    .every((line) => rest.splice(0, rest.findIndex((candidate) => fits(candidate, line)) + 1).length > 0);
}

function fits(actual: any, expected: any): boolean {
  if (expected === ANY) return actual !== undefined;
  if (typeof expected === 'string' && typeof actual === 'string') {
    const parts = expected.split(ANY).map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
    return new RegExp(`^${parts.join('.*')}$`, 's').test(actual);
  }
  if (typeof expected !== 'object' || expected === null || typeof actual !== 'object' || actual === null) {
    return actual === expected;
  }
  if (Array.isArray(expected) && actual.length !== expected.length) return false;
  return Object.keys(expected).every((key) => fits(actual[key], expected[key]));
}

/** Several curl commands print their answers with nothing between them. */
function jsonValuesIn(text: string): unknown[] {
  const values: unknown[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\\n]|\\.)*"|[[\]{}]/g)) {
    if ('[{'.includes(token) && depth++ === 0) start = index;
    if (!']}'.includes(token) || depth === 0 || --depth > 0) continue;
    try {
      values.push(JSON.parse(text.slice(start, index + 1)));
    } catch {
      // Brackets in plain text.
    }
  }
  return values;
}
