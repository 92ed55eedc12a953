import type { Type } from '@nestjs/common';
import { Float, Int, registerEnumType, type ReturnTypeFuncValue } from '@nestjs/graphql';
import { getSchemaPath } from '@nestjs/swagger';
import {
  ArrayMaxSize,
  ArrayMinSize,
  IsArray,
  IsBoolean,
  IsEmail,
  IsIn,
  IsInt,
  IsNumber,
  IsObject,
  IsString,
  IsTimeZone,
  Matches,
  Max,
  Min,
  type ValidationArguments,
} from 'class-validator';
import { parseInstant } from '../../filters/instant.js';
import { LIMITS } from '../../platform/limits.js';
import { didYouMean } from '../../platform/text/did-you-mean.js';
import { type Fault, fault, type Kind, MAX_FAULTS, under } from './kind.js';
import { DateTimeScalar, JsonScalar } from './scalars.js';
import { checkStorableJson, checkStorableText } from './storable.js';
import { checkerOf, Passes } from './validate.js';

function kind(openApi: Kind['openApi'], graphQl: Kind['graphQl'], ...constraints: PropertyDecorator[]): Kind {
  return { openApi, graphQl, constraints, check: checkerOf(constraints) };
}

export interface TextOptions {
  min?: number;
  max?: number;
  format?: string;
  /** Says what is wrong with the text, if anything. */
  rule?: (text: string) => string | undefined;
}

/** `max` counts code points, as PostgreSQL does; the stock @MaxLength leaves some of them out. */
export function text(
  { min = 1, max = LIMITS.idLength, format, rule }: TextOptions = {},
  ...more: PropertyDecorator[]
): Kind {
  const check = (value: string): Fault[] | undefined => {
    if (value.length < min) return fault(min === 1 ? 'must not be empty' : `must be at least ${min} characters`);
    if (value.length > max && (value.length > 2 * max || [...value].length > max)) {
      return fault(`is longer than the limit of ${max} characters`);
    }
    const unstorable = checkStorableText(value);
    const message = unstorable ? undefined : rule?.(value);
    return message ? fault(message) : unstorable;
  };
  const constraints = [IsString({ message: 'must be text' }), Passes('isText', check as Kind['check']), ...more];
  return kind({ type: 'string', ...(format && { format }) }, () => String, ...constraints);
}

/** The id of a user or an object. URLs cannot carry `.` or `..` as a path segment. */
export const identifier = text({ rule: (id) => (id === '.' || id === '..' ? `cannot be "${id}"` : undefined) });

const oneAddress = { message: 'must be one email address, such as ann@example.com' };
export const emailAddress = text(
  { max: 254, format: 'email' },
  IsEmail({ require_tld: false }, oneAddress),
  Matches(/^[^\p{Cc}\s",;<>]*$/u, oneAddress),
);

const isZone = IsTimeZone({ message: 'must be an IANA time zone, such as Europe/Paris' });

/** Node reads BST as Bangladesh, and EST as Panama, which has no summer time. These it reads as people mean them. */
const CLEAR_ABBREVIATIONS = /^(UTC|UCT|GMT|CET|EET|MET|WET|HST|JST|CAT|EAT|PRC|ROC|ROK)$/i;

/** Also takes ambiguous abbreviations, for a field that may repeat a value which is already stored. */
export const anyTimeZone = text({}, isZone);

export const timeZone = text(
  {
    rule: (zone) =>
      /^[a-z]{3}$/i.test(zone) && !CLEAR_ABBREVIATIONS.test(zone)
        ? `"${zone}" is ambiguous; give the name of an IANA time zone, such as Europe/London or America/New_York`
        : undefined,
  },
  isZone,
);

export const locale: Kind = {
  ...text({ max: 35, rule: (tag) => (isLanguageTag(tag) ? undefined : 'must be a language tag, such as en or fr-CA') }),
  normalize: (value) =>
    typeof value === 'string' && !isLanguageTag(value) ? (fromPosixLocale(value) ?? value) : value,
};

const SCRIPT_MODIFIERS: Record<string, string> = { latin: 'Latn', cyrillic: 'Cyrl', devanagari: 'Deva' };

/** Reads a locale as POSIX, Java and PHP write it: `pt_BR`, `pt_BR.UTF-8`, `zh_Hant_TW`, `zh_TW_#Hant`, `sr_RS@latin`. */
function fromPosixLocale(name: string): string | undefined {
  const scriptSecond = name.replace(/^([a-z]+)(?:(_\w+)|_)_#([a-z]{4})$/i, '$1_$3$2');
  const [, base = '', modifier = ''] = /^([\w-]{2,35})(?:\.[\w-]+)?(?:@(\w+))?$/.exec(scriptSecond) ?? [];
  const tag = base.replaceAll('_', '-');
  const script = Object.hasOwn(SCRIPT_MODIFIERS, modifier) ? SCRIPT_MODIFIERS[modifier] : undefined;
  return isLanguageTag(tag) && (tag !== base || /\.utf-?8/i.test(name))
    ? new Intl.Locale(tag, { script }).toString()
    : undefined;
}

function isLanguageTag(tag: string): boolean {
  try {
    return new Intl.Locale(tag).language.length <= 3;
  } catch {
    return false;
  }
}

/** Text in an input, a Date in a view. */
export const instant: Kind = {
  ...text({
    format: 'date-time',
    rule: (time) =>
      parseInstant(time) === undefined ? 'must be an ISO 8601 time, such as 2027-01-31T09:00:00Z' : undefined,
  }),
  graphQl: () => DateTimeScalar,
};

/** The Date that a checked `instant` stands for. */
export function toDate(time: string): Date {
  return new Date(parseInstant(time) ?? NaN);
}

export const boolean = kind({ type: 'boolean' }, () => Boolean, IsBoolean({ message: 'must be true or false' }));

export const number = kind({ type: 'number' }, () => Float, IsNumber({}, { message: 'must be a number' }));

export function integer(minimum = 0, maximum = 2 ** 31 - 1): Kind {
  const options = { message: `must be a whole number from ${minimum} to ${maximum}` };
  const constraints = [IsInt(options), Min(minimum, options), Max(maximum, options)];
  return kind({ type: 'integer', minimum, maximum }, () => Int, ...constraints);
}

/** Declares a GraphQL enum, so call it only once for each `name`. */
export function oneOf(name: string, values: readonly string[]): Kind {
  const members = Object.fromEntries(values.map((value) => [value, value]));
  registerEnumType(members, { name });
  return kind({ type: 'string', enum: [...values] }, () => members, IsOneOf(values));
}

/** Like `oneOf`, for values that higher folders add as they load, which is before the schemas are built. */
export function openEnum(name: string): Kind & { add(value: string): void } {
  const values: string[] = [];
  const members: Record<string, string> = {};
  registerEnumType(members, { name });
  const add = (value: string): void => {
    values.push(value);
    members[value] = value;
  };
  return { ...kind({ type: 'string', enum: () => values }, () => members, IsOneOf(values)), add };
}

function IsOneOf(values: readonly string[]): PropertyDecorator {
  const message = ({ value }: ValidationArguments): string =>
    `must be one of ${values.join(', ')}.${typeof value === 'string' ? didYouMean(value, values) : ''}`;
  return IsIn(values, { message });
}

const isStorable = Passes('isStorable', checkStorableJson);
const isJsonObject = IsObject({ message: 'must be a JSON object' });

export const anyJson = kind({ oneOf: [{}] }, () => JsonScalar, isStorable);

export const jsonObject = kind(
  { type: 'object', additionalProperties: true },
  () => JsonScalar,
  isJsonObject,
  isStorable,
);

export interface ListOptions {
  min?: number;
  max?: number;
  /** Past `max`, answer 413 rather than 422: the caller should split the request. */
  splittable?: boolean;
}

/** Items are checked in a loop, because class-validator's `each` option does not say which item is at fault. */
export function listOf(item: Kind, { min = 0, max, splittable = false }: ListOptions = {}): Kind {
  const checkItems = (items: unknown[]): Fault[] | undefined => {
    let faults: Fault[] | undefined;
    for (let index = 0; index < items.length && (faults?.length ?? 0) < MAX_FAULTS; index++) {
      const found = item.check(items[index]);
      if (found) (faults ??= []).push(...under(index, found));
    }
    return faults;
  };
  return kind(
    { ...item.openApi, isArray: true, ...(max && { maxItems: max }) },
    () => [item.graphQl()] as ReturnTypeFuncValue,
    IsArray({ message: 'must be a list' }),
    ArrayMinSize(min, { message: `must hold at least ${min}` }),
    ...(max ? [AtMost(max, splittable)] : []),
    Passes('hasValidItems', checkItems as Kind['check'], { item }),
  );
}

export function AtMost(max: number, tooLarge = false): PropertyDecorator {
  const message = ({ value }: ValidationArguments): string =>
    `holds ${(value as []).length} items; the limit is ${max}`;
  return ArrayMaxSize(max, { message, context: { tooLarge }, validateIf: (_, value) => Array.isArray(value) });
}

/** An object whose keys the caller chooses. GraphQL has no such type, so there it is JSON. */
export function mapOf(key: Kind, value: Kind, { min = 0, max = Infinity, nullable = false } = {}): Kind {
  const checkEntries = (map: object): Fault[] | undefined => {
    const entries = Object.entries(map);
    if (entries.length < min) return fault(`must hold at least ${min}`);
    if (entries.length > max) return fault(`holds ${entries.length} keys; the limit is ${max}`);
    const faults = entries.flatMap(([name, member]) =>
      under(name, key.check(name) ?? (nullable && member === null ? [] : (value.check(member) ?? []))),
    );
    return faults.length > 0 ? faults.slice(0, MAX_FAULTS) : undefined;
  };
  const { type } = value.openApi;
  // Swagger finds no class in here, so a controller must name it in `@ApiExtraModels`.
  const schema =
    typeof type === 'function' ? { allOf: [{ $ref: getSchemaPath((type as () => Type)()) }] } : value.openApi;
  return kind(
    { type: 'object', additionalProperties: { ...schema, ...(nullable && { nullable }) } },
    () => JsonScalar,
    isJsonObject,
    Passes('hasValidEntries', checkEntries as Kind['check']),
  );
}

const oneText = text();
const textsByLanguage = mapOf(locale, oneText, { min: 1, max: 100 });

/** One text, or a map from language tags to texts. */
export const translatedText = kind(
  { oneOf: [oneText.openApi, textsByLanguage.openApi] },
  () => JsonScalar,
  Passes('isTranslatedText', (value) => (typeof value === 'object' ? textsByLanguage : oneText).check(value)),
);
