import { Flags } from '@oclif/core';
import { indexFlag, resourceFlag, traceArg } from '../src/cli/flags.js';
import { IndexCommand } from '../src/cli/index-command.js';
import { printListing } from '../src/cli/listing.js';
import { eventListing, sqlListing, stateListing } from '../src/cli/print/query.js';
import { EVENT_KINDS } from '../src/runtime/event.js';

const EVENT_FILTERS = ['kind', 'marker', 'frame'];

export default class Query extends IndexCommand {
  static override summary = 'List the events that pass some filters, the resource states at an event, or rows of SQL';
  static override description = 'The SQL views are calls, events, resources, accesses and states. See docs/sql.md.';
  static override usage = [
    'query TRACE [-r R] [--state STATE] [--kind KIND] [--marker TEXT] [--frame N]',
    'query TRACE --event N [-r R] [--state STATE]',
    'query TRACE --sql SELECT',
  ];
  static override examples = [
    { description: 'What touched a resource', command: '<%= config.bin %> query game.cctrace --resource ShadowMap' },
    { description: 'The clears of one frame', command: '<%= config.bin %> query game.cctrace --kind clear --frame 2' },
    {
      description: 'What was in DEPTH_WRITE at event 120',
      command: '<%= config.bin %> query game.cctrace --state DEPTH_WRITE --event 120',
    },
    {
      description: 'The most frequent calls',
      command:
        '<%= config.bin %> query game.cctrace --csv --sql "SELECT name, count(*) n FROM calls GROUP BY 1 ORDER BY n DESC"',
    },
  ];
  static override args = { trace: traceArg };
  static override flags = {
    resource: resourceFlag({ description: 'events that read, write or transition a resource, by debug name or id' }),
    state: Flags.string({
      description: 'events that touch a subresource in a D3D12 state, such as DEPTH_WRITE',
      helpValue: 'STATE',
    }),
    kind: Flags.option({ options: EVENT_KINDS, description: 'events of one kind' })(),
    marker: Flags.string({
      description: 'events whose marker path contains this, in any letter case',
      helpValue: 'TEXT',
    }),
    frame: indexFlag({ description: 'events of one frame, counted from 0' }),
    event: indexFlag({
      description: 'list the state of each subresource at this event instead',
      exclusive: EVENT_FILTERS,
    }),
    sql: Flags.string({
      description: 'run one SELECT instead',
      helpValue: 'SELECT',
      exclusive: [...EVENT_FILTERS, 'resource', 'state', 'event'],
    }),
    limit: Flags.integer({ description: 'stop after this many rows', helpValue: 'N', min: 1 }),
    csv: Flags.boolean({ description: 'write CSV', exclusive: ['json'] }),
  };

  /** It prints its own JSON, since a list can be larger than memory. */
  async run(): Promise<void> {
    const { args, flags } = await this.parse(Query);
    const { resource, state, event, sql, limit } = flags;
    const format = this.jsonEnabled() ? 'json' : flags.csv ? 'csv' : 'table';
    const count = await this.withIndex(args.trace, (index) => {
      if (sql !== undefined) return printListing(sqlListing(index.sql(sql)), format, limit);
      if (event !== undefined) return printListing(stateListing(index.statesAt(event, flags)), format, limit);
      return printListing(eventListing(index.events(flags), (resource ?? state) !== undefined), format, limit);
    });
    if (count === 0 && format === 'table') this.print('Nothing matches.');
  }
}
