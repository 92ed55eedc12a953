import { boolean } from '../../api/schema/kinds.js';
import { Optional } from '../../api/schema/shape.js';
import { EventsQuery } from '../../catalog/events/event.input.js';

export class LogQuery extends EventsQuery {
  @Optional(boolean, 'Give each event its `summary`.')
  summaries?: boolean;
}
