/** A trigger's `Filter` and `Action` are each one of several flat objects; the spec has a field for each. */
import type { Mapping } from '../../engine/index.js';
import { asDoc, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec, Shape } from '../shared/codecs.js';

const SELECTOR = { Filter: 'FilterType', Action: 'ActionType' };

/** A declared variant is declared whole. What we do not know of it stays while its type does. */
export const variant = <Value>(key: keyof typeof SELECTOR, type: string, mapping: Mapping<Value>): Codec<Value> => ({
  async write(value, trigger, context) {
    const held = asDoc(trigger[key]);
    const member: Doc = held[SELECTOR[key]] === type ? { ...held } : { [SELECTOR[key]]: type };
    await mapping.write(value as Value, member, context);
    trigger[key] = member;
  },
  async read(trigger, context) {
    const held = asDoc(trigger[key]);
    return held[SELECTOR[key]] === type ? ((await mapping.read(held, context)) as Value) : undefined;
  },
});

export const whole = <Value>(shape: Shape<Value>) => codec.fields(shape, 'default');
