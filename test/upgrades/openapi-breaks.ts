type Direction = 'request' | 'response';

const UPPER_BOUNDS = ['maximum', 'maxItems', 'maxLength'];
const LOWER_BOUNDS = ['minimum', 'minItems', 'minLength'];

/**
 * What would break a client written against the `before` document. A server may come to accept more and to promise
 * more, never less. New values in an answer's enum are allowed, as GraphQL allows them.
 */
export function openApiBreaks(before: any, after: any): string[] {
  const compared = new Set<string>();

  function* compareSchemas(old: any, now: any, direction: Direction, where: string): Iterable<string> {
    if (!now) return yield `${where} is gone`;
    const [a, b] = [resolve(before, old), resolve(after, now)];
    // Whatever `narrow` allows, `wide` must allow too.
    const [narrow, wide] = direction === 'request' ? [a, b] : [b, a];
    if (wide.type && a.type !== b.type && !(narrow.type === 'integer' && wide.type === 'number')) {
      return yield `${where} changed type from ${a.type} to ${b.type}`;
    }
    if (narrow.nullable && !wide.nullable) yield `${where} changed in whether it may be null`;
    if (wide.format && a.format !== b.format) yield `${where} changed format`;
    if (a.name && compared.size === compared.add(`${direction} ${a.name} ${b.name}`).size) return;

    const place = a.name ?? where;
    if (direction === 'request') yield* compareAcceptedValues(a, b, place);
    for (const name of wide.required ?? []) {
      if (!narrow.required?.includes(name)) yield `${place}.${name} changed in whether it is required`;
    }
    for (const [name, property] of entries(a.properties)) {
      yield* compareSchemas(property, b.properties?.[name], direction, `${place}.${name}`);
    }
    if (a.items) yield* compareSchemas(a.items, b.items, direction, `${place}[]`);
    if (wide.oneOf && (narrow.oneOf?.length ?? 0) > wide.oneOf.length) yield `${place} changed its alternatives`;
    for (const [index, one] of entries(a.oneOf)) {
      yield* compareSchemas(one, b.oneOf?.[index], direction, `${place}|${index}`);
    }
  }

  function* compareContent(old: any, now: any, direction: Direction, where: string): Iterable<string> {
    if (!now) return yield `${where} is gone`;
    for (const [type, { schema = {} }] of entries(old.content)) {
      yield* compareSchemas(
        schema,
        now.content?.[type] && (now.content[type].schema ?? {}),
        direction,
        `${where} ${type}`,
      );
    }
  }

  function* compareOperations(old: any, now: any, where: string): Iterable<string> {
    if (!now) return yield `${where} is gone`;
    if (old.operationId !== now.operationId) yield `${where} changed its operationId`;
    if (now.security && !old.security) yield `${where} needs a credential`;
    yield* compareSchemas(parametersOf(old), parametersOf(now), 'request', where);
    if (old.requestBody) yield* compareContent(old.requestBody, now.requestBody, 'request', `${where} body`);
    if (now.requestBody?.required && !old.requestBody?.required) yield `${where} needs a body`;
    for (const [status, answer] of entries(old.responses)) {
      yield* compareContent(answer, now.responses[status], 'response', `${where} ${status}`);
    }
  }

  const breaks = entries(before.paths).flatMap(([path, methods]) =>
    entries(methods).flatMap(([method, old]) => [
      ...compareOperations(old, after.paths[path]?.[method], `${method.toUpperCase()} ${path}`),
    ]),
  );
  return [...new Set(breaks)];
}

function* compareAcceptedValues(old: any, now: any, where: string): Iterable<string> {
  if (now.enum && !old.enum?.every((value) => now.enum.includes(value))) yield `${where} takes fewer values`;
  if (now.pattern && now.pattern !== old.pattern) yield `${where} has a new pattern`;
  for (const bound of UPPER_BOUNDS) if (now[bound] < (old[bound] ?? Infinity)) yield `${where} has a lower ${bound}`;
  for (const bound of LOWER_BOUNDS) if (now[bound] > (old[bound] ?? -Infinity)) yield `${where} has a higher ${bound}`;
}

/** As the schema of one object. */
function parametersOf({ parameters = [] }: { parameters?: any[] }): object {
  const nameOf = (parameter: any) => `${parameter.in}.${parameter.name}`;
  return {
    properties: Object.fromEntries(parameters.map((parameter) => [nameOf(parameter), parameter.schema ?? {}])),
    required: parameters.filter(({ required }) => required).map(nameOf),
  };
}

function resolve(document: any, { $ref, allOf = [], ...schema }: any): any {
  const name = $ref?.split('/').at(-1);
  const referred = name ? [{ ...resolve(document, document.components.schemas[name]), name }] : [];
  return Object.assign({}, ...referred, ...allOf.map((part) => resolve(document, part)), schema);
}

function entries(object: any = {}): [string, any][] {
  return Object.entries(object);
}
