/** How far into a file its XML declaration is looked for. */
export const PROLOG_LENGTH = 4096;

// XML allows nothing before the declaration, but people put blank lines and licence comments there.
const DECLARATION = /^((?:\s|<!--(?:[^-]|-[^-])*-->)*)(<\?xml\s[^<>]*\?>)/i;
const ENCODING = /\sencoding\s*=\s*["']([^"']*)["']/i;

export function declaredEncodingOf(prolog: string): string | undefined {
  const declaration = DECLARATION.exec(prolog)?.[2] ?? '';
  return ENCODING.exec(declaration)?.[1]?.trim();
}

/** Overwrites the declaration with spaces, so that every offset stays as it was. */
export function blankDeclaration(text: string): string {
  const [whole = '', before = '', declaration = ''] = DECLARATION.exec(text.slice(0, PROLOG_LENGTH)) ?? [];
  return before + ' '.repeat(declaration.length) + text.slice(whole.length);
}
