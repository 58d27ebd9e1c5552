import { contractOn } from '../engine/contract.js';

contractOn('contrary');
