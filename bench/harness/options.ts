import { Command, InvalidArgumentError } from 'commander';

function parseRounds(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

export const command = new Command('npm run bench --')
  .argument('[scenario...]', 'the scenarios to run; all by default')
  .option('--rounds <count>', 'the rounds that count', parseRounds, 5)
  .option('--large', 'use the full sizes, which take long to fill', false)
  .option(
    '--release <folder>',
    'a built checkout of another version, as the baseline of everyday, source-latency and start',
  )
  .parse();

const options = command.opts<{ rounds: number; large: boolean; release?: string }>();
export const { rounds: ROUNDS, large: LARGE, release: RELEASE } = options;
