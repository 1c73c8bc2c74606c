import { Command, type Option, type ParseOptionsResult } from 'commander';

/** Commander has this method, which suggests a near spelling, and leaves it out of its types. */
interface Suggesting {
  unknownOption(flag: string): never;
}

/** A later setting overrides an earlier one, but whoever repeats one of these expects both to count. */
const ONLY_ONCE = ['output', 'ts', 'media', 'job', 'to', 'sdp'];

/** Refuses the slips that Commander would take for something else, or report as something else. */
export class StrictCommand extends Command {
  override createCommand(name?: string): Command {
    return new StrictCommand(name);
  }

  override addOption(option: Option): this {
    // Listeners run in order, so this one sees the earlier value.
    if (option.required) this.on(`option:${option.name()}`, (value: string) => this.checkValue(option, value));
    return super.addOption(option);
  }

  /** A mistyped `--output` has to be named before the real one is missed. */
  override parseOptions(args: string[]): ParseOptionsResult {
    const parsed = super.parseOptions(args);
    const [flag] = parsed.unknown;
    const wantsHelp = parsed.unknown.some((each) => each === '-h' || each === '--help');
    if (flag === undefined || wantsHelp || this.commands.length > 0) return parsed;
    const name = flag.replace(/=.*/s, '');
    const longer = this.options.flatMap(({ long = '' }) => (name.length > 3 && long.startsWith(name) ? long : []));
    if (longer.length > 0) this.error(`error: unknown option '${flag}'\n(Did you mean ${longer.join(' or ')}?)`);
    return (this as unknown as Suggesting).unknownOption(flag);
  }

  private checkValue(option: Option, value: string): void {
    const refuse = (fault: string): never => this.error(`error: option '${option.flags}' ${fault}`);
    // As a rule this is a shell variable that was never set.
    if (value === '') refuse('has an empty argument');
    if (this.options.some(({ long, short }) => value === long || value === short)) {
      refuse(`needs an argument, and is followed by ${value}`);
    }
    const repeated = this.getOptionValue(option.attributeName()) !== undefined;
    if (repeated && ONLY_ONCE.includes(option.name())) refuse('can be given only once');
  }
}
