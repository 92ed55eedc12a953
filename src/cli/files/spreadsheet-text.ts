/*
 * An apostrophe keeps a spreadsheet from reading text as anything else. Text that already has apostrophes in that
 * place gets one more, so removing one always gives back what was there.
 */

// A spreadsheet set to another delimiter starts a new cell at each of these.
const CELL_START = String.raw`(?<=^|[;\t\r\n])`;
const FORMULA = String.raw`['" ]*[=+\-@＝＋－＠]`;
const SPREADSHEET_LEFTOVER = String.raw`\d+(?:[.,]\d+)?E\+\d+|#?N/A|#[A-Z/0]+[!?]|NULL|\\N`;
const ALTERED = String.raw`'*(?:[\t\r\n]|(?:0\d+|\d{12,}|\d+E\d+|${SPREADSHEET_LEFTOVER})$)`;

const UNPROTECTED = new RegExp(`${CELL_START}(?=${FORMULA})|^(?=${ALTERED})`, 'gi');
const PROTECTED = new RegExp(`${CELL_START}'(?=${FORMULA})|^'(?=${ALTERED})`, 'gi');
const LEFTOVER = new RegExp(`^(?:${SPREADSHEET_LEFTOVER})$`, 'i');

/** Guards against formulas, and against the loss of leading zeros or of digits. */
export function protectText(text: string): string {
  return text.replace(UNPROTECTED, "'");
}

export function unprotectText(cell: string): string {
  return cell.replace(PROTECTED, '');
}

/** Such as 1.23E+11 or #N/A: what is left where a spreadsheet has lost the value. */
export function isLostValue(cell: string): boolean {
  return LEFTOVER.test(cell);
}
