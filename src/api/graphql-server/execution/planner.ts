import {
  type DocumentNode,
  execute,
  type ExecutionArgs,
  type ExecutionResult,
  getOperationAST,
  getVariableValues,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  parse,
  validate,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import type { GraphqlContext } from '../../graphql/context.js';
import type { Guest, Guests } from '../../../platform/guests.js';
import { Problem } from '../../../platform/problem.js';
import { type AnswerMeter, answerTooLarge, isTooLarge, measureAnswers } from './answer-size.js';
import { codedError } from './coded-errors.js';
import {
  limitCost,
  limitDepth,
  limitExpansion,
  limitRepetition,
  limitSelections,
  limitText,
  QUERY_LIMITS,
  tooDeep,
} from './query-limits.js';

const REMEMBERED_DOCUMENTS = 200;
const REMEMBERED_LENGTH = 4096;
const MAX_ERRORS = 20;
/** About how fast an answer is written out. */
const ANSWER_BYTES_PER_MS = 100_000;

const invalidQuery = (error: GraphQLError) => codedError(new Problem(400, 'invalid_query', error.message), error);

export interface GraphqlRequest {
  query: string;
  operationName?: string | null;
  variables?: Record<string, unknown> | null;
}

/**
 * Decides whether a request may run, alike for HTTP and WebSockets. The limit on requests a minute counts neither a
 * refused query nor introspection, so a guest's queries are paced here.
 */
export class Planner {
  private readonly validDocuments = new LRUCache<string, DocumentNode>({ max: REMEMBERED_DOCUMENTS });

  private schema?: Promise<GraphQLSchema>;

  constructor(
    private readonly buildSchema: () => Promise<GraphQLSchema>,
    private readonly guests: Guests,
  ) {}

  async plan(request: GraphqlRequest, context: GraphqlContext): Promise<ExecutionArgs | GraphQLError[]> {
    const schema = await (this.schema ??= this.buildSchema().then((built) => {
      measureAnswers(built);
      return built;
    }));
    const { guest } = context;
    const metered: AnswerMeter = { ...context, answerBytes: 0 };
    try {
      return await this.guests.pace(guest, () => {
        const document = this.validDocuments.get(request.query) ?? this.read(schema, request.query, guest);
        return Array.isArray(document) ? document : this.admit(schema, document, request, metered);
      });
    } catch (error) {
      if (error instanceof GraphQLError) return [invalidQuery(error)];
      // The parser recurses, so it runs out of stack before the depth can be measured.
      if (error instanceof RangeError) return [codedError(tooDeep())];
      if (error instanceof Problem) return [codedError(error)];
      throw error;
    }
  }

  /** Only the synchronous part is paced: all of an introspection, and the start of any other field. */
  readonly execute = async (plan: ExecutionArgs): Promise<ExecutionResult> => {
    const { guest } = plan.contextValue as AnswerMeter;
    const { result } = await this.guests.pace(guest, () => ({ result: execute(plan) }));
    return result;
  };

  /** Call this with each result of a plan. It gives what to send. */
  answer({ contextValue }: Pick<ExecutionArgs, 'contextValue'>, result: ExecutionResult): ExecutionResult {
    const meter = contextValue as AnswerMeter;
    if (meter.guest) this.guests.charge(meter.guest, meter.answerBytes / ANSWER_BYTES_PER_MS);
    const answer = isTooLarge(meter) ? { data: null, errors: [codedError(answerTooLarge(meter))] } : result;
    meter.answerBytes = 0;
    return answer;
  }

  private read(schema: GraphQLSchema, query: string, guest: Guest | undefined): DocumentNode | GraphQLError[] {
    if (guest) limitText(query);
    const document = parse(query, { maxTokens: QUERY_LIMITS.tokens });
    limitSelections(document);
    limitExpansion(document);
    if (guest) limitRepetition(document);
    const errors = validate(schema, document, undefined, { maxErrors: MAX_ERRORS });
    if (errors.length > 0) return errors.map((error) => invalidQuery(error));
    if (query.length <= REMEMBERED_LENGTH) this.validDocuments.set(query, document);
    return document;
  }

  private admit(
    schema: GraphQLSchema,
    whole: DocumentNode,
    request: GraphqlRequest,
    context: GraphqlContext,
  ): ExecutionArgs | GraphQLError[] {
    const operation = getOperationAST(whole, request.operationName);
    if (!operation)
      throw new Problem(400, 'invalid_query', 'operationName must name one of the operations in the query.');
    const variables = request.variables ?? {};
    const { errors } = getVariableValues(schema, operation.variableDefinitions ?? [], variables, {
      maxErrors: MAX_ERRORS,
    });
    if (errors) return errors.map((error) => codedError(new Problem(422, 'invalid_input', error.message), error));

    const fragments = whole.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
    const document = { ...whole, definitions: [operation, ...fragments] };
    limitDepth(operation, fragments);
    limitCost(schema, document, variables);
    return { schema, document, variableValues: variables, contextValue: context };
  }
}
