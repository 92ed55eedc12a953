import { type Json, stringifyJson } from '../../../platform/json/json.js';

export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Fit for a header or a title: line breaks and other control characters become spaces. */
export function oneLine(text: string, length = 255): string {
  return shorten(text.replace(/[\p{Cc}\u2028\u2029 ]+/gu, ' ').trim(), length);
}

export function showValue(value: Json | undefined): string {
  if (value === undefined || value === null) return '';
  if (typeof value !== 'object') return String(value);
  const isFlatList = Array.isArray(value) && value.every((item) => typeof item !== 'object');
  return isFlatList ? value.map(String).join(', ') : stringifyJson(value);
}
